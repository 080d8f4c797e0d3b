// Watches a dosing line, and lights the LED at the first alarm. Write the header beside this sketch:
//
//     apperceive export examples/data/dosing.theory.json --format standalone-c --prefix dosing --output dosing.h
#include "dosing.h"

const int JAR_PIN = 2, BELT_PIN = 3, VALVE_PIN = 4, RINSE_PIN = 5;
const float FLOW_A_COUNT = 100.0f / 1023, GRAMS_A_COUNT = 600.0f / 1023;

static dosing_monitor monitor;
static uint64_t now;

void setup() {
  Serial.begin(115200);
  pinMode(LED_BUILTIN, OUTPUT);
  dosing_start(&monitor);
}

void loop() {
  // micros() wraps after 71 minutes, and the monitor's time must not.
  uint32_t elapsed = micros() - (uint32_t)now;
  if (elapsed < DOSING_ROW_MICROSECONDS) return;
  now += elapsed;

  float readings[DOSING_COLUMNS];
  readings[DOSING_AT_JAR] = digitalRead(JAR_PIN);
  readings[DOSING_AT_BELT] = digitalRead(BELT_PIN) ? DOSING_IS_BELT_RUN : DOSING_IS_BELT_STOP;
  readings[DOSING_AT_VALVE] = digitalRead(VALVE_PIN) ? DOSING_IS_VALVE_OPEN : DOSING_IS_VALVE_SHUT;
  readings[DOSING_AT_RINSE] = digitalRead(RINSE_PIN) ? DOSING_IS_RINSE_ON : DOSING_IS_RINSE_OFF;
  readings[DOSING_AT_FLOW] = analogRead(A0) * FLOW_A_COUNT;
  readings[DOSING_AT_WEIGHT] = analogRead(A1) * GRAMS_A_COUNT;

  dosing_alarm alarms[4];
  int count = dosing_step(&monitor, now, readings, alarms, 4);
  for (int at = 0; at < count; at++) {
    digitalWrite(LED_BUILTIN, HIGH);
    Serial.print(dosing_column_name(alarms[at].column));
    Serial.print(' ');
    Serial.print(dosing_kind_name(alarms[at].kind));
    Serial.print(F(" at "));
    Serial.print(alarms[at].reading);
    if (alarms[at].law >= 0) {
      Serial.print(F(", law "));
      Serial.print(alarms[at].law + 1);
    }
    Serial.println();
  }
}
