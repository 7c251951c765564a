/* Compiled as C and as C++. test/firmware/log-cases.ts has what each must print. */
#define LENS_MIN_LEVEL LENS_LEVEL_DEBUG
#include <SerialLens.h>
#include <inttypes.h>

#define TEN "0123456789"

enum { SEVEN = 7 };

#ifdef __cplusplus
enum class Mode : int8_t { reverse = -1 };
/* As Arduino's String, its text ends with it. */
struct Temporary {
  char text[4] = {'t', 'm', 'p', 0};
  ~Temporary() { *static_cast<volatile char *>(text) = 0; }
  const char *c_str() const { return text; }
};
#define MODE Mode::reverse
#define TEMPORARY Temporary().c_str()
#else
#define MODE -1
#define TEMPORARY "tmp"
#endif

static int evaluations;
static int next(void) { return ++evaluations; }

#ifdef __cplusplus
extern "C"
#endif
void log_case(uint8_t index);

void log_case(uint8_t index) {
  static const uint8_t block[] = {0xde, 0xf5, 0xf6, 0xf7, 0x00};
  struct {
    unsigned flag : 3;
  } bits = {5};
  char name[] = "pump";
  const char *volatile nothing = NULL;
  const volatile int8_t small = -5;
  switch (index) {
  case 0: LENS_INFO("temp=%d hum=%u adc=%d", -12, 55u, 1023); break;
  case 1: LENS_WARN("plain, with 100%% and a line end\n"); break;
  case 2: LENS_ERROR("%d %d %d %d %d %d %d %d %d %d %d %d", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12); break;
  case 3: LENS_DEBUG("%s|%-6s|%.2s|%s", name, "on", "état", nothing); break;
  case 4: LENS_INFO("rx %s.", lens_bytes(block, sizeof block)); break;
  case 5: LENS_INFO("%lld %llu %llx", -0x7fffffffffffffffLL - 1, ~0ULL, -2LL); break;
  case 6: LENS_INFO("%.3f %g %e", 3.14159f, -0.5, 1e10); break;
  case 7: LENS_INFO("%" PRId32 " %" PRIu32 " %08" PRIx32, INT32_MIN, UINT32_MAX, (uint32_t)0xbeef); break;
  case 8: LENS_INFO("%c %d %hhx %d %d %d", 'A', small, small, bits.flag, SEVEN, index == 8); break;
  case 9: LENS_INFO("%d %d %d %d %d %d", 127, 128, 8191, 8192, -256, -257); break;
  case 10: LENS_INFO("%x", -1); break;
  case 11: LENS_INFO("%*d|%.*f|%p", 4, 2, 1, 2.25f, (void *)0x1234); break;
  case 12: LENS_INFO("tab\t\"quoted\" \\ \x1b[1m °C \101 {a|b} $; # @"); break;
  case 13:
    evaluations = 0;
    LENS_TRACE("compiled out %d", next());
    LENS_INFO("once: %d",
              next());
    break;
  case 14: LENS_INFO(TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN "a"); break;
  case 15: LENS_INFO(TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN "b"); break;
  case 16: LENS_INFO("%s", TEN TEN TEN TEN TEN); break;
  case 17: LENS_INFO("%d %s", MODE, TEMPORARY); break;
  default: break;
  }
}
