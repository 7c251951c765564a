// A weather station that only prints. It includes nothing of Serial Lens.
#include <stdio.h>
#include <stdlib.h>

#include "board.h"

#define LOG(level, tag, format, ...)                                                               \
  printf("[%7lu] " level " [" tag "] " format "\n", board::milliseconds(), ##__VA_ARGS__)

static int temperature = 182; // In tenths of a degree.
static int wind = 12;

static void readSensors(unsigned step) {
  temperature += step % 80 < 40 ? 1 + rand() % 2 : -1 - rand() % 2;
  wind += (14 - wind) / 4 + rand() % 7 - 3 + (step % 24 == 12 ? 22 : 0);
  const int whole = temperature / 10, tenths = temperature % 10;
  LOG("INFO", "air", "temp=%d.%d C", whole, tenths);
  LOG("DEBUG", "wind", "speed: %d km/h", wind);
  if (wind > 30) LOG("WARN", "wind", "gust of %d km/h, closing the roof", wind);
}

static void upload(unsigned count) {
  if (count % 3 == 2) LOG("ERROR", "radio", "no answer to report %u", count);
  else LOG("INFO", "radio", "report %u sent", count);
}

static int put(char character, FILE *) {
  while (!board::write(nullptr, character)) board::sleep();
  return 0;
}

int main() {
  board::begin();
  fdevopen(put, nullptr);
  puts("Weather station 1.0");
  for (unsigned step = 1;; step++) {
    while (board::milliseconds() < step * 250ul) board::sleep();
    readSensors(step);
    if (step % 8 == 0) upload(step / 8);
  }
}
