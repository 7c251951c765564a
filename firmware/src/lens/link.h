/* A link carries logs, calls and variables over one port. */
#ifndef LENS_LINK_H
#define LENS_LINK_H

#include "lock.h"
#include "macros.h"
#include "wire.h"

/* The next byte that has arrived, or -1. It must not wait. */
typedef int (*lens_read_fn)(void *context);
/* Sends a byte; or gives false if the port is busy, and is offered the same byte again later. */
typedef bool (*lens_write_fn)(void *context, uint8_t byte);
/*
 * Sends as many of the bytes as the port takes now, and gives their number. It must not wait: a log
 * call outside an interrupt may run it too.
 */
typedef size_t (*lens_write_block_fn)(void *context, const uint8_t *bytes, size_t size);

#if LENS_VALUE_BUFFER <= 240
typedef uint8_t lens_size_;
#else
typedef uint16_t lens_size_;
#endif

enum {
  /* Longer packets are split, so that a whole frame fits into a port's own buffer. */
  LENS_FRAME_PAYLOAD_ = LENS_DEFAULT_(20, 48),
  /* Around a payload: the header, the sequence number and the CRC. */
  LENS_FRAME_HEAD_ = 2,
  LENS_FRAME_CRC_ = 2,
  /* With its markers, and an escape for every byte but the header. */
  LENS_LONGEST_FRAME_ = 3 + 2 * (1 + LENS_FRAME_PAYLOAD_ + LENS_FRAME_CRC_),
  /* The operation or the status, and the id. */
  LENS_PACKET_HEAD_ = 3,
  /* A link whose port has been busy this long no longer holds up the other links' logs. */
  LENS_STALLED_MS_ = 500
};

typedef struct {
  uint8_t member;
  /* 0 while the entry is free. */
  uint16_t interval;
  uint16_t reported_at;
} lens_subscription_;

#define LENS_EACH_SUBSCRIPTION_(entry, link)                                                       \
  for (lens_subscription_ *entry = (link)->subscriptions;                                          \
       entry != (link)->subscriptions + LENS_SUBSCRIPTIONS; entry++)

typedef struct {
  lens_size_ size;
  uint8_t bytes[LENS_PACKET_HEAD_ + LENS_VALUE_BUFFER];
} lens_reply_;

struct lens_link;
/* Gives how many bytes the port took. With no bytes, a Stream's waits until its buffer is empty. */
typedef uint_fast8_t (*lens_send_fn_)(struct lens_link *link, const uint8_t *bytes,
                                      uint_fast8_t size);

/* The function of yours that a lens_send_fn_ calls. A Stream has none. */
typedef union {
  lens_write_fn write;
  lens_write_block_fn write_block;
} lens_port_;

/* Its fields are private. The small ones come first, where an AVR reaches them cheaply. */
typedef struct lens_link {
  struct lens_link *next;
  lens_read_fn read;
  lens_send_fn_ send;
  void *context;
  lens_port_ port;
  /* What is left of the packet that is being sent. */
  const uint8_t *packet;
  lens_size_ packet_left;
  uint8_t kind;
  uint8_t sequence;
  uint_fast8_t frame_sent, frame_left;
  bool took_message;
  /* Whether a poll has more to do than to look for input. */
  bool needs_attention;
  /* Logs and the other packets take turns, so that neither starves. */
  bool logs_next;
  /* A flush has given up on its port, which has not taken a frame since. */
  bool is_dead;
  uint16_t idle_at;
  /* The size of the port's buffer. Without one it may wait, and so a log call must not use it. */
  uint8_t most_room;

  uint8_t receiving;
  lens_size_ received;
  bool is_open, reported;
  uint16_t next_id;

  lens_subscription_ subscriptions[LENS_SUBSCRIPTIONS];
  uint8_t frame[LENS_LONGEST_FRAME_];
  /* The 1 is a member's index. */
  uint8_t request[LENS_FRAME_HEAD_ + LENS_PACKET_HEAD_ + 1 + LENS_VALUE_BUFFER + LENS_FRAME_CRC_];
  lens_reply_ replies[LENS_WINDOW];
} lens_link;

/* A file that sees other sizes than the library fails to link, and does not corrupt memory. */
#define LENS_SIZED_(name, a, b, c) LENS_SIZED_NOW_(name, a, b, c)
#define LENS_SIZED_NOW_(name, a, b, c) name##_needs_the_same_lens_config_##a##_##b##_##c
#define LENS_FOR_LINK_(name) LENS_SIZED_(name, LENS_VALUE_BUFFER, LENS_WINDOW, LENS_SUBSCRIPTIONS)
#define lens_attach LENS_FOR_LINK_(lens_attach)
#define lens_attach_logs LENS_FOR_LINK_(lens_attach_logs)
#define lens_attach_block LENS_FOR_LINK_(lens_attach_block)
#define lens_attach_logs_block LENS_FOR_LINK_(lens_attach_logs_block)
#define lens_start_ LENS_FOR_LINK_(lens_start)

LENS_BEGIN_C_

/* Starts a link, or starts it afresh. It must stay in memory for good. */
void lens_attach(lens_link *link, lens_read_fn read, lens_write_fn write, void *context);

/* The same for logs alone. It takes less flash and leaves the input to you, but answers nothing. */
void lens_attach_logs(lens_link *link, lens_write_fn write, void *context);

/* The same two for a port that takes a frame in one piece, which is faster. */
void lens_attach_block(lens_link *link, lens_read_fn read, lens_write_block_fn write,
                       void *context);
void lens_attach_logs_block(lens_link *link, lens_write_block_fn write, void *context);

/*
 * Sends what the ports take now, and runs the calls that have arrived. Call it often, from one
 * place, outside interrupts. `milliseconds` is any clock that counts them; it paces subscriptions.
 * Inside an exported function it only sends.
 */
void lens_poll(uint32_t milliseconds);

/*
 * Waits until all messages are sent, also with interrupts off or in a fault handler. It gives up on
 * a port that refuses LENS_FLUSH_TRIES times in a row, and then gives false.
 */
bool lens_flush(void);

/* While it is on, a log call outside an interrupt waits until the ports have taken its message. */
void lens_blocking(bool on);

typedef struct {
  lens_link *first;
  /* The time of the last poll. */
  uint16_t now;
  /* Whoever sets it has the sending half of all links to itself. */
  volatile uint8_t is_sending;
} lens_all_links_;
extern lens_all_links_ lens_links_;

/* These two and lens_exported_ are set at run time, so that firmware links only what it uses. */

/* Takes the links' input and answers it. */
extern void (*lens_take_input_)(void);
/* Begins the idle link's next reply or report, if it has one. */
extern bool (*lens_begin_packet_)(lens_link *link);

void lens_start_(lens_link *link, lens_send_fn_ send, lens_port_ port, void *context);
void lens_listen_(lens_link *link, lens_read_fn read);

/* The least room of a port. One that tells only whether a single byte fits may wait. */
enum { LENS_ALL_PORTS_ = 0, LENS_BUFFERED_PORTS_ = 2 };
/* Sends what those ports take now. */
void lens_send_all_(uint8_t least_room);

typedef struct {
  /* Gives the status, and adds to the reply. */
  uint8_t (*answer)(lens_link *link, lens_reply_ *reply);
  void (*report)(lens_link *link);
} lens_exports_;
extern lens_exports_ lens_exported_;

LENS_END_C_

/* False if another thread is sending, or the code that this one has interrupted. */
LENS_INLINE_ bool lens_begin_sending_(void) {
  const lens_lock_state_ state = lens_lock_();
  const uint8_t was_sending = lens_links_.is_sending;
  lens_links_.is_sending = true;
  lens_unlock_(state);
  return !was_sending;
}

LENS_INLINE_ void lens_end_sending_(void) {
  LENS_BARRIER_();
  lens_links_.is_sending = false;
}

LENS_INLINE_ bool lens_is_idle_(const lens_link *link) {
  return !(link->frame_left | link->packet_left);
}

LENS_INLINE_ void lens_send_(lens_link *link, uint8_t kind, const uint8_t *bytes, lens_size_ size) {
  link->kind = kind;
  link->packet = bytes;
  link->packet_left = size;
}

/* A packet of one frame needs no buffer: it is made at the end of the idle link's frame. */
LENS_INLINE_ uint8_t *lens_next_payload_(lens_link *link) {
  return link->frame + LENS_LONGEST_FRAME_ - LENS_FRAME_PAYLOAD_;
}

LENS_INLINE_ void lens_announce_(lens_link *link, uint8_t what) {
  uint8_t *const packet = lens_next_payload_(link);
  packet[0] = what;
  packet[1] = LENS_WIRE_VERSION_;
  lens_send_(link, LENS_KIND_TO_HOST_, packet, 2);
}

#endif
