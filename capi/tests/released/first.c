/* Every call of the first release, on the model of a light that a flip toggles. */
#include <assert.h>
#include <stdio.h>

#include "apperception.h"

enum { LIT, DARK, FLIP, REST };
#define ATOM(predicate) ((apc_atom){(predicate), 0, 0})
#define OK(call) assert((call) == APC_OK)

static void monitor_the_stored_model(void) {
    /* The sizes are those that the release's `export` gave. */
    static uint8_t model[512], memory[APC_MONITOR_BYTES(25, 220)];
    size_t size = fread(model, 1, sizeof model, stdin);
    apc_monitor *monitor;
    apc_report report;
    bool holds;
    assert(apc_monitor_load(model, size - 1, memory, sizeof memory, &monitor, NULL) == APC_BAD_MODEL);
    assert(apc_monitor_load(model, size, memory, 16, &monitor, NULL) == APC_SHORT_BUFFER);
    assert(*apc_status_message(APC_SHORT_BUFFER));
    OK(apc_monitor_load(model, size, memory, sizeof memory, &monitor, NULL));
    OK(apc_monitor_set_replay_limit(monitor, 64));

    OK(apc_monitor_step(monitor, (apc_atom[]){ATOM(DARK), ATOM(FLIP)}, 2, &report));
    assert(report.surprises == 0 && !report.revised && !report.unsure);
    OK(apc_monitor_step(monitor, (apc_atom[]){ATOM(DARK), ATOM(REST)}, 2, &report));
    OK(apc_monitor_expected(monitor, ATOM(LIT), &holds));
    assert(report.surprises == 1 && holds);

    uint32_t snapshot[16];
    OK(apc_monitor_restart(monitor));
    OK(apc_monitor_step(monitor, &ATOM(FLIP), 1, NULL));
    OK(apc_monitor_believes(monitor, ATOM(DARK), &holds));
    assert(holds);
    OK(apc_monitor_snapshot(monitor, snapshot, 16, NULL));
    OK(apc_monitor_what_if(monitor, snapshot, 16, &ATOM(REST), 1));
    OK(apc_snapshot_holds(monitor, snapshot, 16, ATOM(LIT), &holds));
    assert(holds);
}

static void learn_save_and_resume(void) {
    static const apc_declaration signature[] = {
        APC_OBJECTS(0, 1), APC_UNARY(LIT, 0), APC_UNARY(DARK, 0), APC_EITHER(LIT), APC_OR(DARK),
    };
    static uint8_t memory[1 << 18], model[512];
    apc_learner *learner;
    apc_monitor *monitor;
    size_t size;
    bool replaced, holds;
    OK(apc_learner_init(signature, 5, 16, APC_FOOTPRINT_COMPACT, 1, memory, sizeof memory, &learner, NULL));
    for (int step = 0; step < 20; step++) {
        OK(apc_learner_observe(learner, &ATOM(step % 2 ? DARK : LIT), 1, NULL));
        OK(apc_learner_poll(learner, 2000, &replaced));
    }
    OK(apc_learner_observe(learner, NULL, 0, NULL));
    OK(apc_learner_monitor(learner, &monitor));
    OK(apc_monitor_expected(monitor, ATOM(LIT), &holds));
    assert(holds);
    OK(apc_learner_save(learner, model, sizeof model, &size));
    OK(apc_learner_resume(learner, model, size));
}

int main(void) {
    monitor_the_stored_model();
    learn_save_and_resume();
    return 0;
}
