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

static void print_alarm(int number, int row, const char *kind, int column, int law, float reading, unsigned long long elapsed) {
    printf("%d %s %d %d %d %.9g %llu\n", number, kind, row, column, law, (double)reading, elapsed);
}

#define PRINT(m, call)                                                                                   \
    for (count = call, at = 0; at < count; at++)                                                         \
    print_alarm(number, row, m##_kind_name(alarms[at].kind), alarms[at].column, alarms[at].law,          \
                alarms[at].reading, alarms[at].elapsed_microseconds)

#define RUN(m, M, before_rows, before_each_row, after_rows)                                              \
    static void m##_run(int number, int rows) {                                                          \
        m##_monitor monitor;                                                                             \
        m##_alarm alarms[ROOM];                                                                          \
        m##_status status;                                                                               \
        float readings[M##_COLUMNS];                                                                     \
        int row, at, count;                                                                              \
        memset(&monitor, 0xa5, sizeof monitor);                                                          \
        m##_start(&monitor);                                                                             \
        before_rows;                                                                                     \
        for (row = 0; row < rows; row++) {                                                               \
            uint64_t time = strtoull(next_line(), NULL, 10);                                             \
            for (at = 0; at < M##_COLUMNS; at++) readings[at] = m##_reading(at, next_line());            \
            before_each_row;                                                                             \
            PRINT(m, m##_step(&monitor, time, readings, alarms, ROOM));                                  \
            m##_get_status(&monitor, &status);                                                           \
            printf("%d status %d %d %d %d\n", number, status.is_judging, status.is_blind,                \
                   status.has_fault, status.judged_laws);                                                \
        }                                                                                                \
        after_rows;                                                                                      \
    }

#define STEPS(m, M) RUN(m, M, (void)0, (void)0, (void)0)

/* Laws are calibrated on the same rows, and the limits are printed as bytes. */
#define LAWS(m, M, polls)                                                                                \
    static m##_calibration m##_calibrating;                                                              \
    static void m##_finish(int number, m##_monitor *monitor) {                                           \
        static m##_limits limits;                                                                        \
        unsigned at;                                                                                     \
        if (m##_start_calibrated(monitor, &limits)) exit(2);                                             \
        printf("%d limits %d", number, m##_calibration_save(&m##_calibrating, &limits));                 \
        if (!m##_start_calibrated(monitor, &limits)) exit(3);                                            \
        for (at = 0; at < sizeof limits; at++) printf(" %d", ((const unsigned char *)&limits)[at]);      \
        printf("\n");                                                                                    \
    }                                                                                                    \
    RUN(m, M,                                                                                            \
        memset(&m##_calibrating, 0xa5, sizeof m##_calibrating);                                          \
        m##_calibration_start(&m##_calibrating, M##_NEVER),                                              \
        m##_calibration_step(&m##_calibrating, time, readings);                                          \
        while (polls && m##_poll_at(&monitor) <= time)                                                   \
            PRINT(m, m##_poll(&monitor, m##_poll_at(&monitor), alarms, ROOM)),                           \
        m##_finish(number, &monitor))

