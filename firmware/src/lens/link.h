/* A link carries logs, calls and variables over one port. */
#ifndef LENS_LINK_H
#define LENS_LINK_H

#include "macros.h"
#include "platform.h"
#include "wire.h"

/* The next byte that has arrived, or -1. It must not wait. */
typedef int (*lens_read_fn)(void *context);
/* Sends a byte; or gives false if the port is busy, and is offered the same byte again later. */
typedef bool (*lens_write_fn)(void *context, uint8_t byte);

#if LENS_VALUE_BUFFER <= 240
typedef uint8_t lens_size_;
#else
typedef uint16_t lens_size_;
#endif

enum {
  /* Longer packets are split, so that a whole frame fits into a port's own buffer. */
  LENS_FRAME_PAYLOAD_ = LENS_DEFAULT_(24, 48),
  /* Around a payload: the header, the sequence number and the CRC. */
  LENS_FRAME_HEAD_ = 2,
  LENS_FRAME_CRC_ = 2,
  /* The operation or the status, and the id. */
  LENS_PACKET_HEAD_ = 3
};

typedef struct {
  uint8_t member;
  /* 0 while the entry is free. */
  uint16_t interval;
  uint16_t reported_at;
} lens_subscription_;

typedef struct {
  lens_size_ size;
  uint8_t bytes[LENS_PACKET_HEAD_ + LENS_VALUE_BUFFER];
} lens_reply_;

/* Its fields are private. The small ones come first, where an AVR reaches them cheaply. */
typedef struct lens_link {
  struct lens_link *next;
  lens_read_fn read;
  lens_write_fn write;
  void *context;
  /* Optional: whether the port takes this many bytes without waiting. */
  bool (*has_room)(struct lens_link *link, uint8_t size);

  /* What is left of the packet that is being sent. */
  const uint8_t *packet;
  lens_size_ packet_left;
  uint8_t kind;
  uint8_t sequence;
  uint8_t frame_size, frame_sent, escapes;
  bool escape_sent;
  bool logs_next, reported;
  bool took_message, sent_message;
  uint16_t idle_at;

  uint8_t receiving;
  lens_size_ received;
  bool is_open;
  uint16_t next_id;

  lens_subscription_ subscriptions[LENS_SUBSCRIPTIONS];
  uint8_t frame[1 + LENS_FRAME_HEAD_ + LENS_FRAME_PAYLOAD_ + LENS_FRAME_CRC_ + 1];
  /* The 1 is a member's index. */
  uint8_t request[LENS_FRAME_HEAD_ + LENS_PACKET_HEAD_ + 1 + LENS_VALUE_BUFFER + LENS_FRAME_CRC_];
  lens_reply_ replies[LENS_WINDOW];
} lens_link;

/* A file that sees other sizes than the library fails to link, and does not corrupt memory. */
#define LENS_SIZED_(name, a, b, c) LENS_SIZED_NOW_(name, a, b, c)
#define LENS_SIZED_NOW_(name, a, b, c) name##_needs_the_same_lens_config_##a##_##b##_##c
#define lens_attach LENS_SIZED_(lens_attach, LENS_VALUE_BUFFER, LENS_WINDOW, LENS_SUBSCRIPTIONS)
#define lens_attach_logs                                                                           \
  LENS_SIZED_(lens_attach_logs, LENS_VALUE_BUFFER, LENS_WINDOW, LENS_SUBSCRIPTIONS)

LENS_BEGIN_C_

/* Starts a link, or starts it afresh. It must stay in memory for good. */
void lens_attach(lens_link *link, lens_read_fn read, lens_write_fn write, void *context);

/* The same for logs alone. It takes less flash and leaves the input to you, but answers nothing. */
void lens_attach_logs(lens_link *link, lens_write_fn write, void *context);

/*
 * Sends what the ports take now, and runs the calls that have arrived. Call it often, from one
 * place, outside interrupts. `milliseconds` is any clock that counts them; it paces subscriptions.
 */
void lens_poll(uint32_t milliseconds);

/* These two are filled in at run time, so that firmware links only the parts that it uses. */

/* Takes input; or with `may_send`, tells whether it began a packet. */
extern bool (*lens_listen_)(lens_link *link, bool may_send);

typedef struct {
  /* Gives the status, and sets the reply's size. */
  uint8_t (*answer)(lens_link *link, lens_reply_ *reply);
  void (*report)(lens_link *link);
} lens_exports_;
extern lens_exports_ lens_exported_;

uint16_t lens_crc_(const uint8_t *bytes, lens_size_ size);

LENS_END_C_

LENS_INLINE_ void lens_send_(lens_link *link, uint8_t kind, const uint8_t *bytes, lens_size_ size) {
  link->kind = kind;
  link->packet = bytes;
  link->packet_left = size;
}

/* A packet of one frame needs no buffer: it is made where the idle link's next payload goes. */
LENS_INLINE_ uint8_t *lens_next_payload_(lens_link *link) {
  return link->frame + 1 + LENS_FRAME_HEAD_;
}

LENS_INLINE_ void lens_announce_(lens_link *link, uint8_t what) {
  uint8_t *const packet = lens_next_payload_(link);
  packet[0] = what;
  packet[1] = LENS_WIRE_VERSION_;
  lens_send_(link, LENS_KIND_TO_HOST_, packet, 2);
}

#endif
