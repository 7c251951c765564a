#include "../show.h"
static int32_t state;
void sensor_init(void) {
  SHOW(state); // s4
  in_header();
}
