/*
 * SHOW sends a variable's memory, as cser_dbg does. The comment after each use gives the type:
 * s(igned), u(nsigned), f(loat), a(rray) or r(ecord) and a size, p for a pointer, or "none".
 * "unless" names the builds whose DWARF may leave it open; "merged" is gcc 5 with -flto.
 */
#ifndef SHOW_H
#define SHOW_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
void send(unsigned line, const volatile void *data, size_t size);
extern volatile uint8_t port;
void plain(void);
void motor_init(void);
void sensor_init(void);
#ifdef __cplusplus
}
#endif

#ifndef SHOW
#define SHOW(value) send(__LINE__, &(value), sizeof(value))
#endif

static inline void in_header(void) {
  uint16_t level = port;
  SHOW(level); // u2
}

#endif
