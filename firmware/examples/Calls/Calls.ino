// A blinking LED with methods to call, and variables to set and to watch.
#include <SerialLens.h>

unsigned period = 500;
LENS_VARIABLE(period, "Milliseconds between two changes of the LED.");

unsigned long changes;
LENS_READONLY(changes, "How often the LED has changed.");

int inc(int a) { return a + 1; }
LENS_EXPORT(inc, "Add one. @a: A number. @return: a + 1.");

int readPin(uint8_t pin) {
  if (pin >= NUM_DIGITAL_PINS) {
    LENS_FAIL("there is no such pin");
    return 0;
  }
  LENS_INFO("reading pin %u", pin);
  return digitalRead(pin);
}
LENS_EXPORT(readPin, "Read a digital pin. @pin: Its number. @return: 0 or 1.");

LENS_EXPORT_AS("uptime", [] { return millis() / 1000; }, "Seconds since the reset.");

unsigned long changedAt;

void setup() {
  pinMode(LED_BUILTIN, OUTPUT);
  Serial.begin(115200);
  lens::begin(Serial);
  lens::blocking();  // Log calls wait for room, as Serial.print does.
}

void loop() {
  if (millis() - changedAt >= period) {
    changedAt = millis();
    digitalWrite(LED_BUILTIN, ++changes % 2);
  }
  lens::poll();
}
