#include "../show.h"
static uint8_t state;
void motor_init(void) {
  SHOW(state); // u1
  in_header();
}
