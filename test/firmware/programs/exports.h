// One of everything that C++ can export, for every processor that the tests run.
#include <SerialLens.h>

template <class T> T same(T value) { return value; }

uint8_t inc(uint8_t a) { return static_cast<uint8_t>(a + 1); }
LENS_EXPORT(inc, "Add one. @a: A number. @return: a + 1.");

uint32_t runs;
LENS_READONLY(runs);

// Its result shows how many calls ran before it.
lens::Array<uint32_t, 2> count(uint32_t token) { return {{token, ++runs}}; }
LENS_EXPORT(count);

bool flood;
LENS_VARIABLE(flood, "Log without a pause.");

enum class Colour : int8_t { none = -1, red };

struct Point {
  int16_t x;
  float y;
};
LENS_STRUCT(Point, x, y);

struct Shape {
  char name[4];
  Point corners[2];
  lens::Vector<uint8_t, 3> marks;
  int unlisted;
};
LENS_STRUCT(Shape, name, corners, marks);

typedef lens::Vector<int16_t, 4> Numbers;

LENS_EXPORT_AS("bool", same<bool>);
LENS_EXPORT_AS("char", same<char>);
LENS_EXPORT_AS("i8", same<int8_t>);
LENS_EXPORT_AS("u16", same<uint16_t>);
LENS_EXPORT_AS("i32", same<int32_t>);
LENS_EXPORT_AS("i64", same<int64_t>);
LENS_EXPORT_AS("u64", same<uint64_t>);
LENS_EXPORT_AS("float", same<float>);
LENS_EXPORT_AS("double", same<double>);
LENS_EXPORT_AS("text", same<const char *>);
LENS_EXPORT_AS("colour", same<Colour>);
LENS_EXPORT_AS("numbers", same<Numbers>);
LENS_EXPORT_AS("shape", same<Shape>);

LENS_EXPORT_AS("sum", [](const int8_t (&terms)[3], const Point &point) -> int32_t {
  LENS_DEBUG("summing from %d", terms[0]);
  return terms[0] + terms[1] + terms[2] + point.x;
}, "A doc string that is longer than a small device's buffer, so that it comes in pieces: °.");

LENS_EXPORT_AS("divide", [](int16_t a, int16_t b) -> int32_t {
  if (b == 0) LENS_FAIL("division by zero");
  return b == 0 ? 0 : static_cast<int32_t>(a) / b;
});

typedef lens::Array<uint8_t, LENS_VALUE_BUFFER + 1> Huge;
LENS_EXPORT_AS("huge", [] { return Huge(); });

struct Switch {
  bool on = false;
  bool isOn() const { return on; }
};
struct Led : Switch {
  void set(bool value) { on = value; }
} led;
LENS_EXPORT_MEMBER(led, set, "Turn it on or off.");
LENS_EXPORT_MEMBER(led, isOn);

lens::Rolling<uint32_t, 12> samples;
LENS_EXPORT(samples);
void sample(uint8_t times) {
  for (uint32_t i = 1; i <= times; i++) samples.push(i);
}
LENS_EXPORT(sample);

volatile int16_t level = -3;
LENS_VARIABLE(level);
Shape outline = {"abc", {{1, 2}, {3, 4}}, {}, 7};
LENS_VARIABLE(outline);
LENS_READONLY(outline.unlisted);
const uint8_t table[30] = {1, 2, 3};
LENS_READONLY(table);

void levels() {
  LENS_TRACE("at trace");
  LENS_INFO("at info");
  LENS_ERROR("at error");
}
LENS_EXPORT(levels);

extern "C" void log_case(uint8_t index);
LENS_EXPORT(log_case);

// For the main loop.
void keepFlooding() {
  static uint32_t number;
  if (!flood) return;
  number++;
  LENS_INFO("flood %lu %lu", static_cast<unsigned long>(number),
            static_cast<unsigned long>(number * 7919u % 10007));
}
