#include "link.h"

#include <string.h>

#include "log.h"
#include "wire.h"

/* A link whose port has been busy this long no longer holds up the other links' logs. */
enum { STALLED_MS = 500 };
/* Enough to empty a full ring, yet an end while interrupts keep filling it. */
enum { MAX_ROUNDS = LENS_LOG_BUFFER / 8 < 255 ? LENS_LOG_BUFFER / 8 : 255 };

bool (*lens_listen_)(lens_link *link, bool may_send);
static lens_link *links;

/* CRC-16/MCRF4XX, a byte at a time without a table. */
uint16_t lens_crc_(const uint8_t *bytes, lens_size_ size) {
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

LENS_APART_ static void build_frame(lens_link *link) {
  uint8_t header = link->kind;
  uint8_t size = (uint8_t)link->packet_left;
  if (link->packet_left > LENS_FRAME_PAYLOAD_) {
    size = LENS_FRAME_PAYLOAD_;
    header |= LENS_MORE_;
  }
  link->kind = LENS_KIND_CONTINUED_;
  link->packet_left = (lens_size_)(link->packet_left - size);

  uint8_t *const body = link->frame + 1;
  link->frame[0] = LENS_START_;
  body[0] = (uint8_t)(header | (size & LENS_LENGTH_BITS_));
  body[1] = link->sequence++;
  link->frame_size = (uint8_t)(1 + LENS_FRAME_HEAD_ + size + LENS_FRAME_CRC_ + 1);
  link->frame_sent = 0;
  uint8_t *at = body + LENS_FRAME_HEAD_;
  while (size--) *at++ = *link->packet++;
  const uint16_t crc = lens_crc_(body, (lens_size_)(at - body));
  *at++ = (uint8_t)crc;
  *at++ = (uint8_t)(crc >> 8);
  *at = LENS_END_;

  uint8_t escapes = 0;
  while (at != body) {
    if (needs_escape(*--at)) escapes++;
  }
  link->escapes = escapes;
}

/* Whether all of the packet has gone out. */
LENS_APART_ static bool flush(lens_link *link) {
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

/* Logs and the other packets take turns, so that neither starves. True if it began another. */
static bool serve(lens_link *link, const uint8_t *message, uint16_t now) {
  bool began = false;
  if (lens_listen_) lens_listen_(link, false);
  for (uint8_t turns = 2; flush(link); turns--) {
    link->idle_at = now;
    link->sent_message = link->took_message;
    if (!turns) break;
    link->logs_next = !link->logs_next;
    if (link->logs_next) {
      if (lens_listen_) began = lens_listen_(link, true);
    } else if (message && !link->took_message) {
      link->took_message = true;
      lens_send_(link, message[1], message + 2, message[0]);
    }
  }
  return began;
}

static void release_message(void) {
  for (lens_link *link = links; link; link = link->next) {
    if (!link->sent_message) {
      /* The gap tells its host of the loss. */
      link->sequence++;
      link->packet_left = 0;
    }
    link->took_message = link->sent_message = false;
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
      if (link->sent_message) sent = true;
      else if ((uint16_t)(now - link->idle_at) < STALLED_MS) awaited = true;
    }
    if (sent && !awaited) {
      release_message();
      progress = true;
    }
  }
  polling = false;
}

void lens_attach_logs(lens_link *link, lens_write_fn write, void *context) {
  lens_link **place = &links;
  while (*place && *place != link) place = &(*place)->next;
  lens_link *const next = *place ? link->next : NULL;
  memset(link, 0, sizeof *link);
  link->next = next;
  link->write = write;
  link->context = context;
  lens_announce_(link, LENS_STARTED_);
  *place = link;
}
