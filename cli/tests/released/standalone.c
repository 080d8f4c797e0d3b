/* Firmware that was written for the second release's standalone header. */
#include <assert.h>
#include <string.h>

#include "dosing.h"

int main(void) {
    static dosing_monitor monitor;
    dosing_alarm alarms[4];
    float row[DOSING_COLUMNS] = {0};
    row[DOSING_AT_BELT] = DOSING_IS_BELT_RUN;
    row[DOSING_AT_VALVE] = dosing_reading(DOSING_AT_VALVE, "shut");
    row[DOSING_AT_RINSE] = dosing_missing();
    dosing_start(&monitor);
    for (uint64_t step = 0; step < 5; step++) {
        assert(dosing_step(&monitor, step * 200000, row, alarms, 4) == 0);
    }
    row[DOSING_AT_FLOW] = 9;
    assert(dosing_step(&monitor, 1000000, row, alarms, 4) == 1);
    assert(alarms[0].kind == DOSING_RANGE && alarms[0].law == 7);
    assert(!strcmp(dosing_column_name(alarms[0].column), "flow"));
    assert(!strcmp(dosing_kind_name(alarms[0].kind), "range"));
    assert(DOSING_FINGERPRINT == 0x6207076aul);
    return 0;
}
