/* The standalone header in a bare image. It must raise as many alarms as `watch` did. */
#include "board.h"
#include "model.h"

/* The emulator puts this where sensors would be. */
static const struct recording {
    uint32_t count, alarms;
    struct row {
        uint64_t microseconds;
        float readings[MODEL_COLUMNS];
    } rows[];
} *const recording = (const struct recording *)0x00100000u;

/* emulate.py reads each row's instructions from here. */
static volatile uint32_t *const instructions = (volatile uint32_t *)0x00300000u;

static model_monitor monitor;

int board_main(void) {
    uint32_t at, alarms = 0;
    model_start(&monitor);
    for (at = 0; at < recording->count; at++) {
        model_alarm raised[2];
        const struct row *row = &recording->rows[at];
        instructions[at] = board_ticks();
        __asm__ volatile("" ::: "memory");
        alarms += (uint32_t)model_step(&monitor, row->microseconds, row->readings, raised, 2);
        __asm__ volatile("" ::: "memory");
        instructions[at] = board_instructions_since(instructions[at]);
    }
    return alarms == recording->alarms;
}
