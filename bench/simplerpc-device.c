/* A simpleRPC 4 device on standard input and output that answers as fast as it can. */
#include <stdint.h>
#include <unistd.h>

static const char listing[] = "simpleRPC\0\4\0\0<I\0"
                              "B: B;inc: Add one.\0"
                              "[f]:;floats: Quarters.\0";

static struct {
  uint32_t count;
  float values[10000];
} floats = {10000, {0}};

static void send_all(const void *data, size_t size) {
  for (const char *bytes = data; size > 0;) {
    const ssize_t count = write(1, bytes, size);
    if (count < 0) _exit(0);
    bytes += count;
    size -= (size_t)count;
  }
}

static uint8_t next_byte(void) {
  static uint8_t input[256];
  static ssize_t at, end;
  if (at == end) {
    at = 0;
    end = read(0, input, sizeof input);
    if (end <= 0) _exit(0);
  }
  return input[at++];
}

int main(void) {
  for (uint32_t i = 0; i < floats.count; i++) floats.values[i] = (float)i / 4;
  for (;;) {
    const uint8_t method = next_byte();
    if (method == 0) send_all(&(uint8_t){(uint8_t)(next_byte() + 1)}, 1);
    else if (method == 1) send_all(&floats, sizeof floats);
    else send_all(listing, sizeof listing);
  }
}
