/* Makes every call of the C library that does work, and prints the most stack that each took. */
#include "board.h"
#include "dosing.h"
#include "press.h"

#define CALLS(X)                                                                                             \
    X(apc_watch_load) X(apc_watch_step) X(apc_watch_poll_at) X(apc_watch_poll) X(apc_watch_restart)          \
    X(apc_watch_column_name) X(apc_calibration_init) X(apc_calibration_step) X(apc_calibration_save)         \
    X(apc_monitor_load) X(apc_monitor_step) X(apc_monitor_restart) X(apc_monitor_set_replay_limit)           \
    X(apc_monitor_expected) X(apc_monitor_believes) X(apc_monitor_snapshot) X(apc_monitor_what_if)           \
    X(apc_snapshot_holds) X(apc_monitor_plan) X(apc_learner_init) X(apc_learner_observe) X(apc_learner_poll) \
    X(apc_learner_monitor) X(apc_learner_save) X(apc_learner_resume)
#define INDEX(call) AT_##call,
#define LABEL(call) #call " ",
enum { CALLS(INDEX) CALL_COUNT };
static const char *const labels[] = {CALLS(LABEL)};
static uint32_t peaks[CALL_COUNT];

/* No call reaches this far below its caller. */
#define DEEPEST_WORDS 6000
static volatile uint32_t *top;

__attribute__((always_inline)) static inline void paint(void) {
    volatile uint32_t *word;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (word = top - DEEPEST_WORDS; word < top; word++) *word = BOARD_PAINT;
}

__attribute__((always_inline)) static inline void note(int call, apc_status status) {
    volatile uint32_t *word = top - DEEPEST_WORDS;
    uint32_t used;
    while (word < top && *word == BOARD_PAINT) word++;
    used = 4 * (uint32_t)(top - word);
    if (used > peaks[call]) peaks[call] = used;
    if (status != APC_OK || used == 4 * DEEPEST_WORDS) {
        board_report(labels[call], (uint32_t)status);
        board_finish(0);
    }
}

#define MEASURE(call, arguments) (paint(), note(AT_##call, call arguments))

static uint8_t memory[64 * 1024], saved[2048];
static uint32_t luck = 1;

static uint32_t draw(uint32_t below) { return ((luck = luck * 1664525u + 1013904223u) >> 16) % below; }

static void on_panic(const char *file, size_t file_size, uint32_t line) {
    (void)file, (void)file_size;
    board_report("a panic at line ", line);
    board_finish(0);
}

/* Random readings take a monitor down its rarest paths. */
static void watch(const uint8_t *model, size_t size, uint32_t fingerprint, size_t columns, int has_laws) {
    apc_watch *handle;
    apc_calibration *calibration;
    apc_alarm alarms[8];
    float row[DOSING_DEVICE_COLUMNS];
    const char *name;
    uint64_t now, due;
    size_t at, count;
    bool done;
    MEASURE(apc_watch_load, (model, size, fingerprint, memory, 4096, &handle, NULL));
    if (has_laws) MEASURE(apc_calibration_init, (model, size, fingerprint, 60000000, memory + 4096, 4096, &calibration, NULL));
    for (now = 0; now < 60000000; now += 200000) {
        for (at = 0; at < columns; at++)
            if (now == 0 || draw(4) == 0) row[at] = (float)draw(2);
        MEASURE(apc_watch_poll_at, (handle, &due));
        MEASURE(apc_watch_poll, (handle, now, alarms, 8, &count));
        MEASURE(apc_watch_step, (handle, now, row, columns, alarms, 8, &count));
        if (has_laws) MEASURE(apc_calibration_step, (calibration, now, row, columns, &done));
    }
    MEASURE(apc_watch_column_name, (handle, 1, &name));
    MEASURE(apc_watch_restart, (handle));
    if (has_laws) MEASURE(apc_calibration_save, (calibration, saved, sizeof saved, &count, NULL));
}

static void monitor(void) {
    static const apc_atom rams[] = PRESS_RAM_VALUES, buttons[] = PRESS_BUTTON_VALUES, down = PRESS_RAM_DOWN;
    static const apc_goal goal = {sizeof goal, &down, 1, buttons, 2, 1, 1000};
    static uint32_t scratch[1024];
    apc_monitor *handle;
    uint16_t plan[16];
    size_t at, length;
    bool holds;
    MEASURE(apc_monitor_load, (PRESS_BYTES, sizeof PRESS_BYTES, memory, sizeof memory, &handle, NULL));
    MEASURE(apc_monitor_set_replay_limit, (handle, 512));
    for (at = 0; at < 40; at++) MEASURE(apc_monitor_step, (handle, &rams[draw(4)], 1, NULL));
    MEASURE(apc_monitor_restart, (handle));
    MEASURE(apc_monitor_step, (handle, buttons, 1, NULL));
    MEASURE(apc_monitor_expected, (handle, down, &holds));
    MEASURE(apc_monitor_believes, (handle, down, &holds));
    MEASURE(apc_monitor_snapshot, (handle, scratch, 1024, NULL));
    MEASURE(apc_monitor_what_if, (handle, scratch, 1024, buttons, 1));
    MEASURE(apc_snapshot_holds, (handle, scratch, 1024, down, &holds));
    MEASURE(apc_monitor_plan, (handle, &goal, scratch, 1024, plan, 16, &length));
}

/* Two lamps that blink in turn, with a pause that neither shows the reason for. */
static void learner(void) {
    static const apc_declaration signature[] = {APC_OBJECTS(0, 2), APC_UNARY(0, 0), APC_UNARY(1, 0), APC_EITHER(0), APC_OR(1)};
    apc_learner *handle;
    apc_monitor *view;
    uint32_t worst = 0;
    size_t step, slice, size;
    MEASURE(apc_learner_init, (signature, 5, 16, APC_FOOTPRINT_COMPACT, 1, memory, sizeof memory, &handle, NULL));
    for (step = 0; step < 32; step++) {
        apc_atom lamps[2] = {{step % 4 != 0, 0, 0}, {step % 4 != 1, 1, 0}};
        MEASURE(apc_learner_observe, (handle, lamps, 2, NULL));
        MEASURE(apc_learner_poll, (handle, 2000, NULL));
        for (slice = 0; slice < 200; slice++) {
            uint32_t ticks = board_ticks(), spent;
            apc_learner_poll(handle, 10, NULL);
            spent = board_instructions_since(ticks);
            if (spent > worst) worst = spent;
        }
    }
    MEASURE(apc_learner_monitor, (handle, &view));
    MEASURE(apc_learner_save, (handle, saved, sizeof saved, &size));
    MEASURE(apc_learner_resume, (handle, saved, size));
    board_report("worst instructions in a poll ", worst);
}

int board_main(void) {
    int call;
    apc_set_panic_hook(on_panic);
    watch(DOSING_DEVICE_BYTES, sizeof DOSING_DEVICE_BYTES, DOSING_DEVICE_FINGERPRINT, DOSING_DEVICE_COLUMNS, 1);
    watch(PRESS_DEVICE_BYTES, sizeof PRESS_DEVICE_BYTES, PRESS_DEVICE_FINGERPRINT, PRESS_DEVICE_COLUMNS, 0);
    monitor();
    learner();
    for (call = 0; call < CALL_COUNT; call++) board_report(labels[call], peaks[call]);
    return 1;
}
