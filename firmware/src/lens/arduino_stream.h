/* Links and shells on any Arduino Stream. */
#ifndef LENS_ARDUINO_STREAM_H
#define LENS_ARDUINO_STREAM_H

#include <Arduino.h>

#include "link.h"
#include "log.h"
#include "shell.h"

#ifdef LENS_ESP_IDF_
#include <esp_timer.h>
#endif

namespace lens {
namespace detail {

inline int read_stream(void *stream) { return static_cast<Stream *>(stream)->read(); }

/* A frame goes out whole or not at all, so that the sketch's own prints fall between frames. */
inline uint_fast8_t send_stream(lens_link *link, const uint8_t *bytes, uint_fast8_t size) {
  Stream &stream = *static_cast<Stream *>(link->context);
  if (!size) stream.flush();
  const unsigned available = static_cast<unsigned>(stream.availableForWrite());
  const uint8_t room = available < 255 ? static_cast<uint8_t>(available) : 255;
  /* An empty buffer has to do, however small: many streams have none, and always say 0. */
  if (room >= link->most_room) link->most_room = room;
  else if (room < size) return 0;
  if (!size) return 0;
  const uint8_t taken = static_cast<uint8_t>(stream.write(bytes, size));
  /* USB and network streams fail only when nobody listens, and may take long to find that out. */
#ifndef __AVR__
  link->is_dead = !taken;
#endif
  return taken;
}

LENS_IN_RAM_(clock) static __attribute__((unused)) uint32_t read_millis() {
#ifdef LENS_ESP_IDF_
  /* Its millis() is in flash. */
  return static_cast<uint32_t>(esp_timer_get_time() / 1000);
#else
  return millis();
#endif
}

} // namespace detail

/* One more link, beside that of lens::begin(). It must be global or static. */
class Link {
public:
  void begin(Stream &stream) {
    beginLogs(stream);
    lens_listen_(&link_, detail::read_stream);
  }
  void beginLogs(Stream &stream) {
    lens_start_(&link_, detail::send_stream, lens_port_(), &stream);
    /* It learns the size of the empty buffer. */
    detail::send_stream(&link_, nullptr, 0);
    /* The host can then begin, however late the first poll comes. */
    lens_send_all_(LENS_BUFFERED_PORTS_);
  }

private:
  lens_link link_;
};

namespace detail {

inline Link &usual_link() {
  static Link link;
  return link;
}

} // namespace detail

/* Starts the usual, single link. */
inline void begin(Stream &stream) { detail::usual_link().begin(stream); }

/* The same for logs alone. It takes less flash and leaves the input to you, but answers nothing. */
inline void beginLogs(Stream &stream) { detail::usual_link().beginLogs(stream); }

/* Serves all links. Call it often, from loop(). */
inline void poll() { lens_poll(millis()); }

/* Waits until all messages are sent: before a hang, a reset or sleep. False for a dead port. */
inline bool flush() { return lens_flush(); }

/* Makes each log call outside an interrupt wait for room, as Serial.print does. */
inline void blocking(bool on = true) { lens_blocking(on); }

/* Stamps each message with millis(). */
static inline void timestamps() { lens_set_clock(detail::read_millis); }

/* A text shell on a stream of its own. */
class Shell {
public:
  void begin(Stream &stream) {
    lens_shell_attach(&shell_, detail::read_stream, write, &stream);
  }
  void poll() { lens_shell_poll(&shell_); }

private:
  /* USB and network streams fail only when nobody listens, and may take long to find that out. */
  static bool write(void *stream, uint8_t byte) {
    static_cast<Stream *>(stream)->write(byte);
    return true;
  }

  lens_shell shell_;
};

} // namespace lens

#endif
