#include "link.h"

#include <string.h>

#include "log.h"
#include "wire.h"

enum { OUTSIDE, INSIDE, ESCAPED, COMPLETE };
enum { ANSWER, REPORT, LOG, TURNS };
/* A link whose port has been busy this long no longer holds up the other links' logs. */
enum { STALLED_MS = 500 };
/* Enough to empty a full ring, yet an end while interrupts keep filling it. */
enum { MAX_ROUNDS = LENS_LOG_BUFFER / 8 < 255 ? LENS_LOG_BUFFER / 8 : 255 };
enum { MAX_READS = 255 };

lens_exports_ lens_exported_;
static lens_link *links;

/* CRC-16/MCRF4XX, a byte at a time without a table. */
static uint16_t crc_of(const uint8_t *bytes, lens_size_ size) {
  uint16_t crc = 0xffff;
  while (size--) {
    uint8_t x = (uint8_t)(*bytes++ ^ crc);
    x = (uint8_t)(x ^ x << 4);
    const uint8_t low = (uint8_t)((uint8_t)(crc >> 8) ^ (uint8_t)(x >> 4) ^ (uint8_t)(x << 3));
    const uint8_t high = (uint8_t)(x ^ (uint8_t)(x >> 5));
    crc = (uint16_t)((unsigned)high << 8 | low);
  }
  return crc;
}

LENS_INLINE_ bool needs_escape(uint8_t byte) { return (uint8_t)(byte - LENS_START_) < 3; }

LENS_INLINE_ void send(lens_link *link, uint8_t kind, const uint8_t *packet, lens_size_ size) {
  link->kind = kind;
  link->packet = packet;
  link->packet_left = size;
}

static void build_frame(lens_link *link) {
  uint8_t header = link->kind;
  uint8_t size = (uint8_t)link->packet_left;
  if (link->packet_left > LENS_FRAME_PAYLOAD_) {
    size = LENS_FRAME_PAYLOAD_;
    header |= LENS_MORE_;
  }
  link->kind = LENS_KIND_CONTINUED_;
  link->packet_left = (lens_size_)(link->packet_left - size);

  uint8_t *const body = link->frame + 1;
  uint8_t *at = link->frame;
  *at++ = LENS_START_;
  *at++ = (uint8_t)(header | (size & LENS_LENGTH_BITS_));
  *at++ = link->sequence++;
  const uint8_t *from = link->packet;
  for (uint8_t left = size; left; left--) *at++ = *from++;
  link->packet = from;
  const uint16_t crc = crc_of(body, (lens_size_)(LENS_FRAME_HEAD_ + size));
  *at++ = (uint8_t)crc;
  *at++ = (uint8_t)(crc >> 8);
  *at = LENS_END_;

  uint8_t escapes = 0;
  while (at != body) {
    if (needs_escape(*--at)) escapes++;
  }
  link->escapes = escapes;
  link->frame_size = (uint8_t)(1 + LENS_FRAME_HEAD_ + size + LENS_FRAME_CRC_ + 1);
  link->frame_sent = 0;
}

/* Whether all of the packet has gone out. */
static bool flush(lens_link *link) {
  for (;;) {
    if (link->frame_sent == link->frame_size) {
      if (!link->packet_left) return true;
      build_frame(link);
    }
    const uint8_t index = link->frame_sent;
    uint8_t byte = link->frame[index];
    bool escapes = false;
    if (index == 0) {
      /* A frame goes out whole, so that the sketch's own prints fall between frames. */
      const uint8_t size = (uint8_t)(link->frame_size + link->escapes);
      if (link->has_room && !link->has_room(link, size)) return false;
    } else if (link->escape_sent) {
      byte ^= LENS_ESCAPE_FLIP_;
    } else if (needs_escape(byte) && (uint8_t)(index + 1) != link->frame_size) {
      byte = LENS_ESCAPE_;
      escapes = true;
    }
    if (!link->write(link->context, byte)) return false;
    link->escape_sent = escapes;
    if (!escapes) link->frame_sent++;
  }
}

LENS_INLINE_ bool holds_request(const lens_link *link) {
  const lens_size_ size = link->received;
  const uint8_t length = (uint8_t)(size - LENS_FRAME_HEAD_ - LENS_FRAME_CRC_) & LENS_LENGTH_BITS_;
  return size >= LENS_FRAME_HEAD_ + LENS_PACKET_HEAD_ + LENS_FRAME_CRC_ &&
         link->request[0] == (LENS_KIND_TO_DEVICE_ | length) && crc_of(link->request, size) == 0;
}

static void receive(lens_link *link) {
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
static void answer(lens_link *link) {
  const uint8_t *const request = link->request + LENS_FRAME_HEAD_;
  if (request[0] == LENS_IDENTIFY_) {
    static const uint8_t present[] = {LENS_PRESENT_, LENS_WIRE_VERSION_};
    send(link, LENS_KIND_TO_HOST_, present, sizeof present);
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
  send(link, LENS_KIND_TO_HOST_, reply->bytes, reply->size);
}

/* Replies, variables and logs take turns, so none starves the others. True if it answered. */
static bool serve(lens_link *link, const uint8_t *message, uint16_t now) {
  bool answered = false;
  receive(link);
  for (uint8_t turns = TURNS; flush(link); turns--) {
    link->idle_at = now;
    if (!turns) break;
    const uint8_t turn = link->turn++;
    if (turn == ANSWER) {
      if (link->receiving != COMPLETE) continue;
      answer(link);
      link->receiving = OUTSIDE;
      answered = true;
    } else if (turn == REPORT) {
      if (lens_exported_.report) lens_exported_.report(link, now);
    } else {
      link->turn = ANSWER;
      if (!message || link->took_message) continue;
      link->took_message = true;
      send(link, message[1], message + 2, message[0]);
    }
  }
  return answered;
}

LENS_INLINE_ bool has_sent_message(const lens_link *link) {
  return link->took_message && !link->packet_left;
}

static void release_message(void) {
  for (lens_link *link = links; link; link = link->next) {
    if (!has_sent_message(link)) {
      /* The gap tells its host of the loss. */
      link->sequence++;
      link->packet_left = 0;
    }
    link->took_message = false;
  }
  lens_release_message_();
}

void lens_poll(uint32_t milliseconds) {
  /* A handler may get here again, through yield() or a loop of its own. */
  static bool polling;
  if (polling) return;
  polling = true;
  const uint16_t now = (uint16_t)milliseconds;
  bool progress = true;
  for (uint8_t rounds = MAX_ROUNDS; rounds && progress; rounds--) {
    const uint8_t *const message = lens_oldest_message_();
    bool sent = false, awaited = false;
    progress = false;
    for (lens_link *link = links; link; link = link->next) {
      if (serve(link, message, now)) progress = true;
      if (has_sent_message(link)) sent = true;
      else if ((uint16_t)(now - link->idle_at) < STALLED_MS) awaited = true;
    }
    if (sent && !awaited) {
      release_message();
      progress = true;
    }
  }
  polling = false;
}

void lens_attach(lens_link *link, lens_read_fn read, lens_write_fn write, void *context) {
  static const uint8_t started[] = {LENS_STARTED_, LENS_WIRE_VERSION_};
  lens_link **place = &links;
  while (*place && *place != link) place = &(*place)->next;
  lens_link *const next = *place ? link->next : NULL;
  memset(link, 0, sizeof *link);
  link->next = next;
  link->read = read;
  link->write = write;
  link->context = context;
  send(link, LENS_KIND_TO_HOST_, started, sizeof started);
  *place = link;
}
