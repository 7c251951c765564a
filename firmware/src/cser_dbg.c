#include "cser_dbg.h"

enum { PACKET_START = 0xaa, DEBUG_CHANNEL = 0x0a, MAX_PAYLOAD = 255 };

void cser_send_(void (*put)(uint8_t), uint8_t with_header, const cser_part_ *parts, uint8_t count) {
  /* In text mode, so that it needs no descriptor. */
  static const char too_long[] = "cser: %lu bytes dropped";
  uint32_t size = 0;
  const cser_part_ notice[] = {{too_long, sizeof too_long}, {&size, sizeof size}};

  for (uint8_t i = 0; i < count; i++) {
    /* Capped, so that the sum cannot wrap. */
    const uint32_t part = (uint32_t)parts[i].size;
    size += part == parts[i].size && part < 0x0fffffffu ? part : 0x0fffffffu;
  }
  uint8_t length = (uint8_t)size;
  if (size > MAX_PAYLOAD) {
    parts = notice;
    count = 2;
    length = sizeof too_long + sizeof size;
  }

  uint8_t checksum = length;
  put(PACKET_START);
  put(length);
  if (with_header) {
    put(DEBUG_CHANNEL);
    checksum = (uint8_t)(checksum + DEBUG_CHANNEL);
  }
  for (uint8_t i = 0; i < count; i++) {
    const volatile uint8_t *bytes = (const volatile uint8_t *)parts[i].data;
    for (size_t j = 0; j < parts[i].size; j++) {
      const uint8_t byte = bytes[j];
      put(byte);
      checksum = (uint8_t)(checksum + byte);
    }
  }
  put(checksum);
}
