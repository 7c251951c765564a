/* What plain C can export. */
#include <SerialLens.h>

static int32_t c_add(int16_t a, uint8_t b, int64_t c) { return a + b + (int32_t)c; }
LENS_FUNCTION(int32_t, c_add, (int16_t, uint8_t, int64_t), "Add up. @a: First. @b: Second.");

static const char *c_pick(bool first, const char *a, const char *b) { return first ? a : b; }
LENS_FUNCTION(const char *, c_pick, (bool, const char *, const char *));

static void c_refuse(void) { lens_fail("not today"); }
LENS_FUNCTION(void, c_refuse, (void), "Always fails.");

static double c_scale(float a, char unit) { return unit == 'k' ? (double)a * 1000 : (double)a; }
LENS_FUNCTION(double, c_scale, (float, char));

static volatile float c_gain = 1.5f;
LENS_VARIABLE(c_gain, "The gain.");

static const unsigned long long c_serial = 1234567890123456789ULL;
LENS_READONLY(c_serial);
