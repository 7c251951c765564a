// A room thermostat on an Arduino Uno's ATmega328P. The room is a model, so it needs no wiring.
// "Try the demo board" runs it on the simulator; Ctrl+Shift+B builds it into build/.
#include <SerialLens.h>
#include <stdlib.h>
#include <string.h>

#include "board.h"

enum class Mode : uint8_t { off, heat, eco };

struct Statistics {
  float lowest;
  float highest;
  uint16_t heaterStarts;
};
LENS_STRUCT(Statistics, lowest, highest, heaterStarts);

const uint16_t STEP_MS = 250;
const float ECO_SETBACK = 3;
const float OUTSIDE = 8;

float target = 21;
LENS_VARIABLE(target, "The wanted temperature, in °C.");

float temperature = 18;
LENS_READONLY(temperature, "The room's temperature, in °C.");

uint8_t power;
LENS_READONLY(power, "The heater's output, in percent.");

char room[16] = "Living room";
LENS_VARIABLE(room, "Where the thermostat hangs.");

Mode mode = Mode::heat;
Statistics statistics = {temperature, temperature, 0};
uint32_t windowClosesAt;
bool windowIsOpen;
lens::Rolling<float, 8> history;

float adjust(float degrees) {
  const float wanted = target + degrees;
  if (!(wanted >= 5 && wanted <= 30)) {
    LENS_ERROR("refused a target of %.1f", wanted);
    LENS_FAIL("the target must stay from 5 to 30");
    return target;
  }
  LENS_INFO("target moved by %+.1f", degrees);
  return target = wanted;
}
LENS_EXPORT(adjust, "Move the target. @degrees: How far, in °C. @return: The new target.");

void setMode(const char *name) {
  if (strcmp(name, "off") == 0) mode = Mode::off;
  else if (strcmp(name, "heat") == 0) mode = Mode::heat;
  else if (strcmp(name, "eco") == 0) mode = Mode::eco;
  else LENS_FAIL("the modes are off, heat and eco");
  LENS_INFO("asked for the mode %s", name);
}
LENS_EXPORT(setMode, "Choose how to heat. @name: off, heat, or eco for 3 °C less.");

void openWindow(uint8_t seconds) {
  windowIsOpen = true;
  windowClosesAt = board::milliseconds() + 1000UL * seconds;
  LENS_WARN("window open for %u s", seconds);
}
LENS_EXPORT(openWindow, "Let cold air in. @seconds: For how long.");

Statistics readStatistics(bool restart) {
  const Statistics seen = statistics;
  if (restart) statistics = {temperature, temperature, 0};
  return seen;
}
LENS_EXPORT(readStatistics, "What happened so far. @restart: Count afresh from now. "
                            "@return: The lowest and highest temperature, and heater starts.");

uint32_t uptime() { return board::milliseconds() / 1000; }
LENS_EXPORT(uptime, "Time since the last reset. @return: Seconds.");

LENS_EXPORT(history, "Take out the latest readings, one a second. @return: Oldest first.");

// Gives what holds the room at the goal, and more the further below it the room is.
void control() {
  const float goal = mode == Mode::eco ? target - ECO_SETBACK : target;
  const float demand = mode == Mode::off ? 0 : 3 * (goal - OUTSIDE) + 30 * (goal - temperature);
  const uint8_t next = demand > 100 ? 100 : demand > 0 ? static_cast<uint8_t>(demand) : 0;
  if (next > 0 && power == 0) {
    statistics.heaterStarts++;
    LENS_DEBUG("heater on, %.1f below the goal", goal - temperature);
  }
  if (next == 0 && power > 0) LENS_DEBUG("heater off");
  power = next;
  board::setLed(power > 0);
}

void simulateRoom() {
  if (windowIsOpen && static_cast<int32_t>(board::milliseconds() - windowClosesAt) >= 0) {
    windowIsOpen = false;
    LENS_INFO("window closed");
  }
  const float leak = windowIsOpen ? 0.04f : 0.009f;
  const float draught = static_cast<float>(rand() % 21 - 10) / 400;
  temperature += 0.003f * power - leak * (temperature - OUTSIDE) + draught;
  if (temperature < statistics.lowest) statistics.lowest = temperature;
  if (temperature > statistics.highest) statistics.highest = temperature;
}

void step(uint32_t count) {
  control();
  simulateRoom();
  if (count % 2 == 0) LENS_INFO("temp=%.2f target=%.1f power=%u", temperature, target, power);
  if (count % 4 == 0) history.push(temperature);
  if (count % 40 == 20) LENS_TRACE("sensor answered %s", lens_bytes(&temperature, 4));
  if (count % 120 == 10) LENS_WARN("battery low: %u mV", 2310 - static_cast<unsigned>(rand() % 20));
}

int main() {
  static lens_link link;
  board::begin();
  board::print("Thermostat 1.0\r\n");
  lens_attach(&link, board::read, board::write, nullptr);
  lens_set_clock(board::milliseconds);
  LENS_INFO("started in %s", room);

  for (uint32_t steps = 0;; board::sleep()) {
    const uint32_t now = board::milliseconds();
    if (static_cast<int32_t>(now - steps * STEP_MS) >= 0) step(steps++);
    lens_poll(now);
  }
}
