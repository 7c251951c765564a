// The Uno without the Arduino core, so that avr-gcc alone builds the demo.
#pragma once

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <util/atomic.h>

namespace board {

const uint32_t CLOCK_HZ = 16000000;
const uint32_t BAUD_RATE = 115200;

// The indexes wrap by themselves.
volatile uint8_t received[256];
volatile uint8_t receivedIn, receivedOut;
volatile uint32_t ticks;

inline void begin() {
  UCSR0A = _BV(U2X0);
  UBRR0 = (CLOCK_HZ / 4 / BAUD_RATE - 1) / 2;
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
  TCCR0A = _BV(WGM01);
  OCR0A = CLOCK_HZ / 64 / 1000 - 1;
  TCCR0B = _BV(CS01) | _BV(CS00);
  TIMSK0 = _BV(OCIE0A);
  DDRB = _BV(PB5);
  sei();
}

inline uint32_t milliseconds() {
  uint32_t now = 0;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { now = ticks; }
  return now;
}

inline int read(void *) { return receivedOut == receivedIn ? -1 : received[receivedOut++]; }

inline bool write(void *, uint8_t byte) {
  if (!(UCSR0A & _BV(UDRE0))) {
    // Ends the next sleep as soon as the port is free.
    UCSR0B |= _BV(UDRIE0);
    return false;
  }
  UDR0 = byte;
  return true;
}

inline void print(const char *text) {
  while (*text) text += write(nullptr, *text);
}

inline void setLed(bool on) { PORTB = on ? _BV(PB5) : 0; }

// Until the next interrupt: a millisecond at most.
inline void sleep() { sleep_mode(); }

} // namespace board

ISR(TIMER0_COMPA_vect) { board::ticks++; }
ISR(USART_RX_vect) { board::received[board::receivedIn++] = UDR0; }
ISR(USART_UDRE_vect) { UCSR0B &= ~_BV(UDRIE0); }
