// Logs that cost a few bytes each. Serial Lens puts them into words, with their place in this file.
#include <SerialLens.h>

unsigned long loggedAt;

void setup() {
  Serial.begin(115200);
  Serial.println(F("Plain prints stay readable"));
  lens::begin(Serial);
  lens::blocking();  // Wait for room, as Serial.print does. Without it, a log call never waits.
  lens::timestamps();
  LENS_INFO("started");
}

void loop() {
  if (millis() - loggedAt >= 500) {
    loggedAt = millis();
    const int reading = analogRead(A0);
    LENS_DEBUG("adc=%d volts=%.2f", reading, reading * 5.0 / 1023);
    if (reading > 1000) LENS_WARN("A0 is near its limit");
  }
  lens::poll();
}
