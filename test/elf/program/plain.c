#include "show.h"

#define __IO volatile
typedef __IO uint16_t reading;
typedef struct node {
  struct node *next;
  int8_t id;
  union {
    uint16_t word;
    struct {
      uint8_t low, high;
    };
  };
  float weights[3];
} node;
enum __attribute__((packed)) mode { IDLE, BUSY = 200 };
enum __attribute__((packed)) direction { BACK = -1, FORTH = 1 };

extern int16_t elsewhere;
extern uint16_t table[];
static uint8_t twin;
reading adc;
int16_t x = 1, i = 2, count = 3;
node nodes[2];
int16_t grid[2][3];
struct {
  uint8_t a, b, c;
} triple;

static void globals(void) {
  SHOW(adc); // u2
  SHOW(twin); // u1
  SHOW(elsewhere); // s2
  SHOW(table[1]); // u2
  send(0, table, 10); // table: a10
  SHOW(triple); // r3
  SHOW(grid); // a12
  SHOW(grid[1]); // a6
  SHOW(grid[x][nodes[0].id]); // s2
  SHOW(**grid); // s2
  SHOW(nodes[i - 1].next); // p
  SHOW(nodes->low); // u1
  SHOW((*nodes).word); // u2
  SHOW(*nodes[0].weights); // f4
  SHOW(*(int8_t *)&adc); // none
  SHOW(*(grid[0] + 1)); // none
}

static void parameters(uint8_t x, const node *n, int32_t list[4]) {
  SHOW(x); // u1
  SHOW(n->id); // s1
  SHOW(list); // p
  SHOW(*list++); // s4
}

static void blocks(void) {
  SHOW(x); // s2
  uint8_t x = port;
  SHOW(x); // u1
  if (port) {
    SHOW(x); // u1
    float x = 1.5f;
    SHOW(x); // f4
    if (port) {
      int8_t other = 1;
      SHOW(other); // s1
      SHOW(x); // f4
    }
  } else {
    int64_t x = port;
    SHOW(x); // s8
  }
  SHOW(x); // u1
  for (uint8_t i = 0; i < port; i++) SHOW(i); // u1
  for (uint32_t i = 0; i < 2; i++) {
    SHOW(i); // u4
  }
  SHOW(i); // s2
  { SHOW(i); uint8_t i = port; port = i; } // none
}

static void kinds(void) {
  _Bool ok = port;
  signed char letter = 'a';
  enum mode mode = BUSY;
  enum direction direction = BACK;
  const char text[] = "hello";
  uint8_t varying[port + 1];
  varying[0] = 1;
  SHOW(ok); // u1
  SHOW(letter); // s1
  SHOW(mode); // u1 unless clang-dwarf-2
  SHOW(direction); // s1
  SHOW(text); // a6
  SHOW(varying); // none
  SHOW(varying[0]); // u1
}

static void statics(void) {
  static uint32_t calls;
  SHOW(calls); // u4
  if (port) {
    static uint8_t count;
    SHOW(count); // u1 unless clang, lto
  }
  SHOW(count); // s2 unless clang, lto
}

static inline __attribute__((always_inline)) void inlined(int8_t x) {
  SHOW(x); // s1 unless merged
  if (port) {
    uint32_t x = port;
    SHOW(x); // u4 unless merged
  }
  SHOW(i); // s2 unless merged
}

void plain(void) {
  int32_t list[4] = {0};
  uint8_t i = port;
  globals();
  parameters(i, nodes, list);
  blocks();
  kinds();
  statics();
  inlined(1);
  inlined((int8_t)port);
  SHOW(i); // u1
}
