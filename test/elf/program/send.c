#include "show.h"

volatile uint8_t port;
int16_t elsewhere = -3;
uint16_t table[5] = {1, 2, 3};
static int32_t twin;

/* For builds without a C library. */
__attribute__((used)) void *memset(void *to, int byte, size_t size) {
  while (size--) ((volatile char *)to)[size] = (char)byte;
  return to;
}

__attribute__((used)) void *memcpy(void *to, const void *from, size_t size) {
  while (size--) ((volatile char *)to)[size] = ((const char *)from)[size];
  return to;
}

void send(unsigned line, const volatile void *data, size_t size) {
  const volatile uint8_t *bytes = (const volatile uint8_t *)data;
  port = (uint8_t)line;
  while (size--) port = *bytes++;
  port = (uint8_t)twin++;
}

void never_called(void) {
  int32_t dropped = port;
  for (int32_t i = 0; i < dropped; i++) port = (uint8_t)(port * i + port / (i + 1));
  send(0, &dropped, sizeof dropped); /* dropped */
}
