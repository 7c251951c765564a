// Exports for any terminal. Try: help, inc?, inc 1, led true, name "my board"
#include <SerialLens.h>

lens::Shell shell;

int inc(int a) { return a + 1; }
LENS_EXPORT(inc, "Add one.");

void led(bool on) { digitalWrite(LED_BUILTIN, on); }
LENS_EXPORT(led, "Turn the LED on or off.");

char name[16] = "uno";
LENS_VARIABLE(name, "What this board is called.");

void setup() {
  pinMode(LED_BUILTIN, OUTPUT);
  Serial.begin(115200);
  shell.begin(Serial);
}

void loop() { shell.poll(); }
