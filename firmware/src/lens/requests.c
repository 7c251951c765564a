/* The listening half of a link. Firmware that only sends logs does not link it. */
#include "frame.h"
#include "link.h"
#include "log.h"
#include "wire.h"

enum { OUTSIDE, INSIDE, ESCAPED, COMPLETE, ANSWERED };
enum { MAX_READS = 255, MAX_ANSWERS = 255 };

lens_exports_ lens_exported_;

LENS_INLINE_ bool holds_request(const lens_link *link) {
  const lens_size_ size = link->received;
  const uint8_t length = (uint8_t)(size - LENS_FRAME_HEAD_ - LENS_FRAME_CRC_) & LENS_LENGTH_BITS_;
  unsigned crc = LENS_CRC_START_;
  for (const uint8_t *at = link->request; at != link->request + size;) crc = lens_crc_(crc, *at++);
  return size >= LENS_FRAME_HEAD_ + LENS_PACKET_HEAD_ + LENS_FRAME_CRC_ &&
         link->request[0] == (LENS_KIND_TO_DEVICE_ | length) && crc == 0;
}

LENS_INLINE_ void take(lens_link *link, uint8_t byte) {
  uint8_t state = link->receiving;
  if (byte == LENS_START_) {
    link->received = 0;
    state = INSIDE;
  } else if (state == OUTSIDE) {
    return;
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

/* Takes this byte if it is one, and those behind it up to the end of a request. */
LENS_APART_ static void receive(lens_link *link, int byte) {
  for (uint8_t reads = MAX_READS; reads && link->receiving < COMPLETE; reads--, byte = -1) {
    if (byte < 0 && (byte = link->read(link->context)) < 0) return;
    take(link, (uint8_t)byte);
  }
}

/* Gives the status. */
static uint8_t run(lens_link *link, lens_reply_ *reply) {
  const uint8_t *const request = link->request + LENS_FRAME_HEAD_;
  uint8_t *const result = reply->bytes + LENS_PACKET_HEAD_;
  const bool has_one_byte =
      link->received == LENS_FRAME_HEAD_ + LENS_PACKET_HEAD_ + 1 + LENS_FRAME_CRC_;
  switch (request[0]) {
  case LENS_OPEN_:
    LENS_EACH_SUBSCRIPTION_(entry, link) entry->interval = 0;
    result[0] = LENS_WIRE_VERSION_;
    result[1] = LENS_WINDOW;
    result[2] = LENS_VALUE_BUFFER & 0xff;
    result[3] = LENS_VALUE_BUFFER >> 8;
    reply->size = LENS_PACKET_HEAD_ + 4;
    /* One more byte asks for the members' digest. */
    if (has_one_byte && lens_exported_.answer) lens_exported_.answer(link, reply);
    return LENS_OK_;
  case LENS_SKIP_:
    return LENS_OK_;
  case LENS_SET_LEVEL_:
    if (!has_one_byte) break;
    lens_set_level(request[LENS_PACKET_HEAD_]);
    return LENS_OK_;
  default:
    if (lens_exported_.answer) return lens_exported_.answer(link, reply);
  }
  return LENS_BAD_REQUEST_;
}

LENS_INLINE_ uint16_t request_id(const lens_link *link) {
  const uint8_t *const request = link->request + LENS_FRAME_HEAD_;
  return (uint16_t)((unsigned)request[2] << 8 | request[1]);
}

/*
 * Requests run in the order of their ids, each once. One that comes again gets its kept reply.
 * Gives the next state. Nobody is sending now, so a handler can log, poll and flush.
 */
LENS_APART_ static uint8_t answer(lens_link *link) {
  LENS_KEEP_IN_REGISTER_(link);
  const uint8_t operation = link->request[LENS_FRAME_HEAD_];
  if (operation == LENS_IDENTIFY_) return ANSWERED;
  const uint16_t id = request_id(link);
  if (operation == LENS_OPEN_) {
    link->is_open = true;
    link->next_id = id;
  }
  const uint16_t age = (uint16_t)(link->next_id - id);
  if (age && link->is_open) return age > LENS_WINDOW ? OUTSIDE : ANSWERED;
  lens_reply_ *const reply = &link->replies[id % LENS_WINDOW];
  link->next_id++;
  reply->size = LENS_PACKET_HEAD_;
  reply->bytes[1] = (uint8_t)id;
  reply->bytes[2] = (uint8_t)(id >> 8);
  /* Nothing runs after a reset until the host knows of it, since it may have run before. */
  reply->bytes[0] = link->is_open ? run(link, reply) : (uint8_t)LENS_CLOSED_;
  return ANSWERED;
}

static bool begin_packet(lens_link *link) {
  const bool has_reply = link->receiving == ANSWERED;
  /* A variable may not go twice in a row ahead of a reply. */
  if (lens_exported_.report && !(has_reply && link->reported)) lens_exported_.report(link);
  link->reported = link->packet_left != 0;
  if (!link->reported) {
    if (!has_reply) return false;
    if (link->request[LENS_FRAME_HEAD_] == LENS_IDENTIFY_) {
      lens_announce_(link, LENS_PRESENT_);
    } else {
      const lens_reply_ *const reply = &link->replies[request_id(link) % LENS_WINDOW];
      lens_send_(link, LENS_KIND_TO_HOST_, reply->bytes, reply->size);
    }
    LENS_BARRIER_();
    link->receiving = OUTSIDE;
  }
  return link->logs_next = true;
}

LENS_APART_ static void attend(lens_link *link, int byte) {
  /* A handler may get here again, through yield() or a loop of its own. */
  static bool is_answering;
  link->needs_attention = true;
  for (uint8_t answers = MAX_ANSWERS; answers; answers--, byte = -1) {
    lens_send_all_(LENS_ALL_PORTS_);
    receive(link, byte);
    if (link->receiving != COMPLETE || is_answering) break;
    /* The last reply's bytes may still be needed. */
    if (lens_links_.is_sending || (link->packet_left && link->logs_next)) break;
    is_answering = true;
    link->receiving = answer(link);
    is_answering = false;
  }
  uint16_t has_more = link->receiving >= COMPLETE;
  LENS_EACH_SUBSCRIPTION_(entry, link) has_more |= entry->interval;
  link->needs_attention = has_more;
}

static void take_input(void) {
  lens_link *link = lens_links_.first;
  do {
    int byte = -1;
    if (link->needs_attention || (link->read && (byte = link->read(link->context)) >= 0)) {
      attend(link, byte);
    }
  } while ((link = link->next));
}

void lens_listen_(lens_link *link, lens_read_fn read) {
  lens_take_input_ = take_input;
  lens_begin_packet_ = begin_packet;
  link->read = read;
}

void lens_attach(lens_link *link, lens_read_fn read, lens_write_fn write, void *context) {
  lens_attach_logs(link, write, context);
  lens_listen_(link, read);
}

void lens_attach_block(lens_link *link, lens_read_fn read, lens_write_block_fn write,
                       void *context) {
  lens_attach_logs_block(link, write, context);
  lens_listen_(link, read);
}
