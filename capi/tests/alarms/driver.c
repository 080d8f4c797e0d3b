/* Replays rows through standalone headers. A row is its time and then its cells, a line each. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROOM 256

static const char *next_line(void) {
    static char line[256];
    if (!fgets(line, sizeof line, stdin)) exit(1);
    line[strcspn(line, "\n")] = 0;
    return line;
}

#define PRINT(m, call)                                                                                   \
    for (count = call, at = 0; at < count; at++)                                                         \
    printf("%s %d %d %d %d\n", m##_kind_name(alarms[at].kind), number, row, alarms[at].column, alarms[at].law)

#define RUN(m, M, before_each_row)                                                                       \
    static void m##_run(int number, int rows) {                                                          \
        m##_monitor monitor;                                                                             \
        m##_alarm alarms[ROOM];                                                                          \
        float readings[M##_COLUMNS];                                                                     \
        int row, at, count;                                                                              \
        memset(&monitor, 0xa5, sizeof monitor);                                                          \
        m##_start(&monitor);                                                                             \
        for (row = 0; row < rows; row++) {                                                               \
            uint64_t time = strtoull(next_line(), NULL, 10);                                             \
            for (at = 0; at < M##_COLUMNS; at++) readings[at] = m##_reading(at, next_line());            \
            before_each_row;                                                                             \
            PRINT(m, m##_step(&monitor, time, readings, alarms, ROOM));                                  \
        }                                                                                                \
    }

#define UNPOLLED(m, M) RUN(m, M, (void)0)
#define POLLED(m, M)                                                                                     \
    RUN(m, M, while (m##_poll_at(&monitor) <= time) PRINT(m, m##_poll(&monitor, m##_poll_at(&monitor), alarms, ROOM)))

