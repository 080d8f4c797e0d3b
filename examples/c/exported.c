/* Loads the header that `apperceive export` wrote. It is built both as C and as C++. */
#include "press.h"

int main(void) {
    static uint8_t memory[PRESS_MONITOR_BYTES];
    const apc_atom start[] = {PRESS_RAM_UP, PRESS_CLAMP_CLOSED, PRESS_BUTTON_RELEASED};
    const apc_atom lowering = PRESS_RAM_LOWERING;
    const float thresholds[] = PRESS_PRESSURE_THRESHOLDS;
    apc_monitor *monitor = NULL;
    bool expected = false;
    return apc_monitor_load(PRESS_BYTES, sizeof PRESS_BYTES, memory, sizeof memory, &monitor, NULL) ||
           apc_monitor_step(monitor, start, 3, NULL) || apc_monitor_step(monitor, NULL, 0, NULL) ||
           apc_monitor_expected(monitor, lowering, &expected) || !expected || thresholds[0] < 1.0f;
}
