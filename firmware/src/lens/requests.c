/* The listening half of a link. Firmware that only sends logs does not link it. */
#include "link.h"
#include "log.h"
#include "wire.h"

enum { OUTSIDE, INSIDE, ESCAPED, COMPLETE };
enum { MAX_READS = 255 };

lens_exports_ lens_exported_;

LENS_INLINE_ bool holds_request(const lens_link *link) {
  const lens_size_ size = link->received;
  const uint8_t length = (uint8_t)(size - LENS_FRAME_HEAD_ - LENS_FRAME_CRC_) & LENS_LENGTH_BITS_;
  return size >= LENS_FRAME_HEAD_ + LENS_PACKET_HEAD_ + LENS_FRAME_CRC_ &&
         link->request[0] == (LENS_KIND_TO_DEVICE_ | length) && lens_crc_(link->request, size) == 0;
}

LENS_APART_ static void receive(lens_link *link) {
  for (uint8_t reads = MAX_READS; reads && link->receiving != COMPLETE; reads--) {
    const int got = link->read(link->context);
    if (got < 0) return;
    uint8_t byte = (uint8_t)got;
    uint8_t state = link->receiving;
    if (byte == LENS_START_) {
      link->received = 0;
      state = INSIDE;
    } else if (state == OUTSIDE) {
      continue;
    } else if (byte == LENS_END_) {
      state = holds_request(link) ? COMPLETE : OUTSIDE;
    } else if (byte == LENS_ESCAPE_) {
      state = ESCAPED;
    } else if (link->received == sizeof link->request) {
      state = OUTSIDE;
    } else {
      if (state == ESCAPED) byte ^= LENS_ESCAPE_FLIP_;
      link->request[link->received++] = byte;
      state = INSIDE;
    }
    link->receiving = state;
  }
}

/* Gives the status. */
static uint8_t run(lens_link *link, lens_reply_ *reply) {
  const uint8_t *const request = link->request + LENS_FRAME_HEAD_;
  uint8_t *const result = reply->bytes + LENS_PACKET_HEAD_;
  switch (request[0]) {
  case LENS_OPEN_:
    for (uint8_t i = 0; i < LENS_SUBSCRIPTIONS; i++) link->subscriptions[i].interval = 0;
    result[0] = LENS_WIRE_VERSION_;
    result[1] = LENS_WINDOW;
    result[2] = LENS_VALUE_BUFFER & 0xff;
    result[3] = LENS_VALUE_BUFFER >> 8;
    reply->size = LENS_PACKET_HEAD_ + 4;
    return LENS_OK_;
  case LENS_SKIP_:
    return LENS_OK_;
  case LENS_SET_LEVEL_:
    if (link->received != LENS_FRAME_HEAD_ + LENS_PACKET_HEAD_ + 1 + LENS_FRAME_CRC_) break;
    lens_set_level(request[LENS_PACKET_HEAD_]);
    return LENS_OK_;
  default:
    if (lens_exported_.answer) return lens_exported_.answer(link, reply);
  }
  return LENS_BAD_REQUEST_;
}

/* Requests run in the order of their ids, each once. One that comes again gets its kept reply. */
LENS_APART_ static void answer(lens_link *link) {
  const uint8_t *const request = link->request + LENS_FRAME_HEAD_;
  if (request[0] == LENS_IDENTIFY_) {
    lens_announce_(link, LENS_PRESENT_);
    return;
  }
  const uint16_t id = (uint16_t)((unsigned)request[2] << 8 | request[1]);
  lens_reply_ *const reply = &link->replies[id % LENS_WINDOW];
  if (request[0] == LENS_OPEN_) {
    link->is_open = true;
    link->next_id = id;
  }
  const uint16_t age = (uint16_t)(link->next_id - id);
  if (age == 0 || !link->is_open) {
    link->next_id++;
    reply->size = LENS_PACKET_HEAD_;
    reply->bytes[1] = request[1];
    reply->bytes[2] = request[2];
    /* Nothing runs after a reset until the host knows of it, since it may have run before. */
    reply->bytes[0] = link->is_open ? run(link, reply) : (uint8_t)LENS_CLOSED_;
  } else if (age > LENS_WINDOW) {
    return;
  }
  lens_send_(link, LENS_KIND_TO_HOST_, reply->bytes, reply->size);
}

static bool attend(lens_link *link, bool may_send) {
  if (!link->read) return false;
  if (!may_send) {
    receive(link);
    return false;
  }
  /* A variable may not go twice in a row ahead of a reply. */
  const bool has_request = link->receiving == COMPLETE;
  if (lens_exported_.report && !(has_request && link->reported)) lens_exported_.report(link);
  link->reported = link->packet_left != 0;
  if (link->reported || !has_request) return link->reported;
  answer(link);
  link->receiving = OUTSIDE;
  return true;
}

void lens_attach(lens_link *link, lens_read_fn read, lens_write_fn write, void *context) {
  lens_attach_logs(link, write, context);
  link->read = read;
  lens_listen_ = attend;
}
