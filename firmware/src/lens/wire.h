/* The numbers of the wire format, version 1. See docs/wire-format.md in Serial Lens. */
#ifndef LENS_WIRE_H
#define LENS_WIRE_H

enum { LENS_WIRE_VERSION_ = 1 };

enum { LENS_START_ = 0xf5, LENS_END_ = 0xf6, LENS_ESCAPE_ = 0xf7, LENS_ESCAPE_FLIP_ = 0x20 };

/* A frame's header. Its low bits repeat the payload's length. */
enum {
  LENS_KIND_CONTINUED_ = 0x00,
  LENS_KIND_LOG_ = 0x10,
  LENS_KIND_TIMED_LOG_ = 0x20,
  LENS_KIND_DROPPED_ = 0x30,
  LENS_KIND_TO_HOST_ = 0x40,
  LENS_KIND_TO_DEVICE_ = 0x50,
  LENS_MORE_ = 0x80,
  LENS_LENGTH_BITS_ = 0x0f
};

/* The first byte of a log argument. */
enum {
  LENS_TAG_TWO_BYTES_ = 0x80,
  LENS_TAG_UNSIGNED_ = 0xa0,
  LENS_TAG_NEGATIVE_16_ = 0xb0,
  LENS_TAG_NEGATIVE_32_ = 0xc0,
  LENS_TAG_NEGATIVE_64_ = 0xd0,
  LENS_TAG_FLOAT_ = 0xe0,
  LENS_TAG_TEXT_ = 0xf0,
  LENS_TAG_BYTES_ = 0xf1,
  LENS_TAG_NULL_ = 0xf2
};

/* The first byte of a request. */
enum {
  LENS_OPEN_,
  LENS_SKIP_,
  LENS_SET_LEVEL_,
  LENS_DESCRIBE_,
  LENS_CALL_,
  LENS_GET_,
  LENS_SET_,
  LENS_SUBSCRIBE_,
  LENS_IDENTIFY_ = 0x3f
};

/* The first byte of a packet to the host. */
enum {
  LENS_OK_,
  LENS_FAILED_,
  LENS_CLOSED_,
  LENS_BAD_REQUEST_,
  LENS_TOO_LONG_,
  LENS_NO_ROOM_,
  LENS_STARTED_ = 0x80,
  LENS_VALUE_,
  LENS_PRESENT_
};

/* The first byte of a member's description. */
enum { LENS_METHOD_ = 'm', LENS_READONLY_ = 'r', LENS_WRITABLE_ = 'w' };

#endif
