// The nRF51's Cortex-M0, as QEMU's "microbit" machine has it. SysTick is its clock.
#include "exports.h"

#define REGISTER(address) (*reinterpret_cast<volatile uint32_t *>(address))
#define UART(offset) REGISTER(0x40002000 + offset)

enum { START_RX = 0x000, START_TX = 0x008, RX_READY = 0x108, TX_READY = 0x11c };
enum { ENABLE = 0x500, RXD = 0x518, TXD = 0x51c };

static volatile uint32_t ticks;
static volatile bool ticking;
LENS_VARIABLE(ticking, "Log from an interrupt.");

static void tick() {
  ticks = ticks + 1;
  if (ticking) LENS_INFO("tick %lu %lu", ticks, ~ticks);
}

static int readByte(void *) {
  if (!UART(RX_READY)) return -1;
  UART(RX_READY) = 0;
  return static_cast<uint8_t>(UART(RXD));
}

static bool writeByte(void *, uint8_t byte) {
  static bool busy;
  if (busy && !UART(TX_READY)) return false;
  UART(TX_READY) = 0;
  UART(TXD) = byte;
  return busy = true;
}

extern "C" {
extern uint32_t data_load[], data_start[], data_end[], bss_end[], stack_top[];
extern void (*constructors_start[])(), (*constructors_end[])();

void start() {
  const uint32_t *from = data_load;
  for (uint32_t *at = data_start; at < bss_end; at++) *at = at < data_end ? *from++ : 0;
  for (auto at = constructors_start; at < constructors_end; at++) (*at)();

  UART(ENABLE) = 4;
  UART(START_RX) = 1;
  UART(START_TX) = 1;
  REGISTER(0xe000e014) = 16000;
  REGISTER(0xe000e010) = 7;
  static lens_link link;
  lens_attach(&link, readByte, writeByte, nullptr);
  for (;;) {
    keepFlooding();
    lens_poll(ticks);
    if (!flood) asm volatile("wfi");
  }
}
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*reset)(), (*others[13])(), (*sysTick)();
} vectors = {stack_top, start, {}, tick};
