/* The calls that the second release added for laws, on the model of a line that fills jars. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "apperception.h"

/* As the release's `export` gave them. */
#define FINGERPRINT 0x6207076aul
enum { COLUMNS = 6, STORAGE_WORDS = 100, CALIBRATION_WORDS = 160, AT_FLOW = 3 };
#define OK(call) assert((call) == APC_OK)

static const uint64_t PERIOD = 200000;
static const float IDLE[COLUMNS] = {0, 0, 1, 0, 0, 0};
static const float LEAKING[COLUMNS] = {0, 0, 1, 9, 0, 0};
static uint8_t model[2048];

static void watch_a_leak_and_a_silence(size_t size) {
    static uint8_t memory[APC_WATCH_BYTES(STORAGE_WORDS)];
    apc_watch *watch;
    apc_alarm alarms[8];
    size_t raised;
    const char *name;
    assert(apc_watch_load(model, size, 1, memory, sizeof memory, &watch, NULL) == APC_WRONG_INTERFACE);
    OK(apc_watch_load(model, size, FINGERPRINT, memory, sizeof memory, &watch, NULL));
    for (int row = 0; row < 5; row++) {
        OK(apc_watch_step(watch, row * PERIOD, IDLE, COLUMNS, alarms, 8, &raised));
        assert(raised == 0);
    }
    OK(apc_watch_step(watch, 5 * PERIOD, LEAKING, COLUMNS, alarms, 8, &raised));
    assert(raised == 1 && alarms[0].kind == APC_ALARM_RANGE && alarms[0].column == AT_FLOW);
    assert(alarms[0].law == 7 && alarms[0].reading == 9);
    OK(apc_watch_column_name(watch, alarms[0].column, &name));
    assert(!strcmp(name, "flow") && !strcmp(apc_alarm_kind_name(alarms[0].kind), "range"));

    uint64_t due;
    OK(apc_watch_restart(watch));
    OK(apc_watch_step(watch, 6 * PERIOD, IDLE, COLUMNS, alarms, 8, &raised));
    OK(apc_watch_poll_at(watch, &due));
    OK(apc_watch_poll(watch, due, alarms, 8, &raised));
    assert(raised == 1 && alarms[0].kind == APC_ALARM_SILENT && alarms[0].column == -1);
    assert(alarms[0].elapsed_microseconds >= 10000000);
}

static void calibrate(size_t size) {
    static uint8_t memory[APC_WATCH_BYTES(CALIBRATION_WORDS)], refitted[sizeof model];
    apc_calibration *calibration;
    apc_watch *watch;
    size_t unseen;
    bool done = false;
    OK(apc_calibration_init(model, size, FINGERPRINT, 10 * PERIOD, memory, sizeof memory, &calibration, NULL));
    for (int row = 0; row <= 10; row++) {
        OK(apc_calibration_step(calibration, row * PERIOD, IDLE, COLUMNS, &done));
    }
    OK(apc_calibration_save(calibration, refitted, sizeof refitted, &size, &unseen));
    assert(done && unseen > 0);
    OK(apc_watch_load(refitted, size, FINGERPRINT, memory, sizeof memory, &watch, NULL));
}

int main(void) {
    size_t size = fread(model, 1, sizeof model, stdin);
    apc_set_panic_hook(NULL);
    watch_a_leak_and_a_silence(size);
    calibrate(size);
    return 0;
}
