#include <avr/eeprom.h>

#include "exports.h"

void say(const char *text) { Serial.println(text); }

void reboot() {
  // Straight to the reset vector, before the reply can go out. EEPROM counts the runs.
  eeprom_write_byte(0, eeprom_read_byte(0) + 1);
  cli();
  UCSR0B = 0;
  asm volatile("jmp 0");
}

void setup() {
  Serial.begin(115200);
  Serial.println(F("booting"));
  lens::begin(Serial);
  LENS_EXPORT(say, "Exported in setup().");
  LENS_EXPORT(reboot);
  LENS_EXPORT_AS("reboots", []() -> uint8_t { return eeprom_read_byte(0) + 1; });
  LENS_EXPORT(delay);
}

void loop() {
  keepFlooding();
  lens::poll();
}
