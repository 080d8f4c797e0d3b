// Replays a recording on a simulated Uno, whose tables lie in flash. It must raise as many alarms as `watch` did.
#include "model.h"
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

struct Row {
  uint64_t microseconds;
  float readings[MODEL_COLUMNS + MODEL_COLUMNS % 2]; // Rows are padded to 8 bytes.
};

extern "C" const struct {
  uint32_t count, alarms;
  Row rows[1];
} recording PROGMEM;
asm(".pushsection .progmem.data, \"a\"\nrecording: .incbin \"rows\"\n.popsection");

static model_monitor monitor;

int main() {
  const Row *next = recording.rows;
  uint32_t alarms = 0;
  model_start(&monitor);
  for (uint32_t left = pgm_read_dword(&recording.count); left > 0; left--) {
    Row row;
    model_alarm raised[8];
    memcpy_P(&row, next++, sizeof row);
    alarms += model_step(&monitor, row.microseconds, row.readings, raised, 8);
  }
  UCSR0B = _BV(TXEN0);
  const char *verdict = alarms > 0 && alarms == pgm_read_dword(&recording.alarms) ? "passed\n" : "failed\n";
  for (; *verdict; UDR0 = *verdict++) loop_until_bit_is_set(UCSR0A, UDRE0);
  // The simulator ends when the processor sleeps for good.
  cli();
  sleep_mode();
}
