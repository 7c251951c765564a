/* Links and shells on any Arduino Stream. */
#ifndef LENS_ARDUINO_STREAM_H
#define LENS_ARDUINO_STREAM_H

#include <Arduino.h>

#include "link.h"
#include "log.h"
#include "shell.h"

namespace lens {
namespace detail {

inline int read_stream(void *stream) { return static_cast<Stream *>(stream)->read(); }

inline bool write_stream(void *stream, uint8_t byte) {
  return static_cast<Stream *>(stream)->write(byte) != 0;
}

} // namespace detail

/* One more link, beside that of lens::begin(). It must be global or static. */
class Link {
public:
  void begin(Stream &stream) {
    lens_attach(&link_, detail::read_stream, detail::write_stream, &stream);
    pace(stream);
  }
  void beginLogs(Stream &stream) {
    lens_attach_logs(&link_, detail::write_stream, &stream);
    pace(stream);
  }

private:
  void pace(Stream &stream) {
    stream.flush();
    most_room_ = stream.availableForWrite();
    link_.has_room = has_room;
  }

  /* An empty buffer has to do, however small: many streams have none, and always say 0. */
  static bool has_room(lens_link *link, uint8_t size) {
    const int room = static_cast<Stream *>(link->context)->availableForWrite();
    int &most = reinterpret_cast<Link *>(link)->most_room_;
    if (room < most) return room >= size;
    most = room;
    return true;
  }

  lens_link link_;
  int most_room_;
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

/* Stamps each message with millis(). */
inline void timestamps() {
  lens_set_clock([]() -> uint32_t { return millis(); });
}

/* A text shell on a stream of its own. */
class Shell {
public:
  void begin(Stream &stream) {
    lens_shell_attach(&shell_, detail::read_stream, write, &stream);
  }
  void poll() { lens_shell_poll(&shell_); }

private:
  /* A stream waits by itself, and fails only when nobody listens. */
  static bool write(void *stream, uint8_t byte) {
    detail::write_stream(stream, byte);
    return true;
  }

  lens_shell shell_;
};

} // namespace lens

#endif
