/* For code lowered from TypeScript: the operations whose meaning differs from C's. */
#ifndef POMP_JAVASCRIPT_H
#define POMP_JAVASCRIPT_H

#include <math.h>
#include <pomp/distributions.h>
#include <pomp/routine.h>
#include <stdint.h>

static inline double pomp_js_pow(double x, double y) {
  return y != y || (fabs(x) == 1 && isinf(y)) ? NAN : pow(x, y);
}

/* Halves go up. Adding one half first would round 0.49999999999999994 to 1. */
static inline double pomp_js_round(double x) {
  double below = floor(x);
  return copysign(x - below >= 0.5 ? below + 1 : below, x);
}

static inline double pomp_js_max(double a, double b) {
  return a > b || a != a || (a == b && signbit(b)) ? a : b;
}

static inline double pomp_js_min(double a, double b) {
  return a < b || a != a || (a == b && signbit(a)) ? a : b;
}

static inline double pomp_js_sign(double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }

static inline uint32_t pomp_js_uint32(double x) {
  return isfinite(x) ? (uint32_t)(int64_t)fmod(x, 0x1p32) : 0;
}

static inline int32_t pomp_js_int32(double x) { return (int32_t)pomp_js_uint32(x); }

static inline double pomp_js_clz32(double x) {
  return pomp_js_uint32(x) ? __builtin_clz(pomp_js_uint32(x)) : 32;
}

static inline int pomp_js_is_index(double at, double length) {
  return at >= 0 && at < length && at == (int)at;
}

/* Element `at` of an array that begins at `start`, in memory whose elements lie `step` apart. */
static inline double pomp_js_load(const double *memory, int step, double start, double length,
                                  double at) {
  return pomp_js_is_index(at, length) ? memory[(int64_t)(start + at) * step] : NAN;
}

static inline void pomp_js_store(double *memory, int step, double start, double length, double at,
                                 double value) {
  if (pomp_js_is_index(at, length)) memory[(int64_t)(start + at) * step] = value;
}

/* `rng.binomial(size, 1 - Math.exp(exponent))`, whose sampler would only undo the exponential. */
double pomp_draw_decays(double size, double exponent);

/* An interrupt cannot stop C, so a loop that seems endless stops itself. */
#define POMP_JS_LOOP   \
  for (int passes = 0; \
       passes++ < 100000000 || (pomp_error("a loop has not ended after 1e8 passes"), 0);)

/* Ends the run at a `throw` or a check. The first value says which. */
void pomp_js_throw(int count, const double *values) __attribute__((noreturn));

#endif
