/* Learns what a toggle switch does, saves the model, and monitors with it. */
#include <stdio.h>
#include <stdlib.h>

#include "apperception.h"

enum { LAMP };
enum { ON, OFF, PRESSED, RELEASED };

static const apc_declaration SIGNATURE[] = {
    APC_OBJECTS(LAMP, 1),
    APC_UNARY(ON, LAMP), APC_UNARY(OFF, LAMP), APC_EITHER(ON), APC_OR(OFF),
    APC_UNARY(PRESSED, LAMP), APC_UNARY(RELEASED, LAMP), APC_EITHER(PRESSED), APC_OR(RELEASED),
    APC_INPUT(PRESSED), APC_INPUT(RELEASED),
};

static void require(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "failed: %s\n", what);
        exit(EXIT_FAILURE);
    }
}

static void check(apc_status status) { require(status == APC_OK, apc_status_message(status)); }

/* The world: a press toggles the lamp at the next step. */
static void sense(int step, bool *lit, apc_atom readings[2]) {
    bool pressed = step * step % 7 < 2;
    readings[0] = (apc_atom){*lit ? ON : OFF, 0, 0};
    readings[1] = (apc_atom){pressed ? PRESSED : RELEASED, 0, 0};
    *lit ^= pressed;
}

static size_t learn(uint8_t *model, size_t room) {
    apc_learner *learner = NULL;
    void *memory = NULL;
    size_t size = 0;
    apc_status status;
    while ((status = apc_learner_init(SIGNATURE, sizeof SIGNATURE / sizeof *SIGNATURE, 40,
                                      APC_FOOTPRINT_COMPACT, 1, memory, size, &learner, &size)) ==
           APC_SHORT_BUFFER) {
        free(memory);
        memory = malloc(size);
    }
    check(status);
    printf("the learner takes %zu bytes\n", size);

    bool lit = false;
    for (int step = 0; step < 60; step++) {
        apc_atom readings[2];
        sense(step, &lit, readings);
        check(apc_learner_observe(learner, readings, 2, NULL));
        check(apc_learner_poll(learner, 2000, NULL));
    }
    check(apc_learner_save(learner, model, room, &size));
    free(memory);
    return size;
}

int main(void) {
    static uint8_t model[512], memory[APC_MONITOR_BYTES(64, 256)];
    size_t size = learn(model, sizeof model);
    apc_monitor *monitor;
    require(apc_monitor_load(model, size, memory, 16, &monitor, NULL) == APC_SHORT_BUFFER, "a short buffer");
    require(apc_monitor_load(model, size - 1, memory, sizeof memory, &monitor, NULL) == APC_BAD_MODEL, "a cut model");
    check(apc_monitor_load(model, size, memory, sizeof memory, &monitor, NULL));

    bool lit = false;
    for (int step = 0; step < 40; step++) {
        apc_atom readings[2];
        apc_report report;
        lit ^= step == 25; /* A loose contact. */
        sense(step, &lit, readings);
        check(apc_monitor_step(monitor, readings, 2, &report));
        require(step == 0 || report.surprises == (step == 25), "a surprise at the fault, and only there");
    }

    /* What if the button is pressed at the next step? The lamp changes at the one after. */
    uint32_t future[16];
    bool would_be_lit;
    check(apc_monitor_snapshot(monitor, future, 16, NULL));
    check(apc_monitor_what_if(monitor, future, 16, &(apc_atom){PRESSED, 0, 0}, 1));
    check(apc_monitor_what_if(monitor, future, 16, NULL, 0));
    check(apc_snapshot_holds(monitor, future, 16, (apc_atom){ON, 0, 0}, &would_be_lit));
    require(would_be_lit != lit, "a press toggles the lamp");
    printf("a model of %zu bytes caught the fault and answered what-if\n", size);
    return EXIT_SUCCESS;
}
