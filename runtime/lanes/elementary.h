/* exp and log of a vector of ordinary arguments, to within two units in the last place. */
#ifndef POMP_ELEMENTARY_H
#define POMP_ELEMENTARY_H

#include <float.h>
#include <lowered/vector.h>

/* log 2 in two parts, of which the first times an exponent is exact. */
#define LOG2_HIGH 0x1.62e42feep-1
#define LOG2_LOW 0x1.a39ef35793c76p-33
#define LOG2_E 1.4426950408889634
#define LARGEST_EXPONENT 700.0

/* Half of log 2. */
#define SMALL_EXPONENT 0.3466

/* For |r| up to SMALL_EXPONENT. */
static inline pomp_vector small_expm1(pomp_vector r) {
  pomp_vector z = r * r;
  pomp_vector even = 1.0 / 2 + z * (1.0 / 24 + z * (1.0 / 720 + z * (1.0 / 40320 +
                     z * (1.0 / 3628800 + z * (1.0 / 479001600)))));
  pomp_vector odd = 1.0 / 6 + z * (1.0 / 120 + z * (1.0 / 5040 + z * (1.0 / 362880 +
                    z * (1.0 / 39916800 + z * (1.0 / 6227020800)))));
  return r + z * (even + r * odd);
}

/* Gives 2^k, and sets `rest` to exp(x) / 2^k - 1, for |x| up to LARGEST_EXPONENT. */
static inline pomp_vector split_exp(pomp_vector x, pomp_vector *rest) {
  pomp_vector shifted = x * LOG2_E + 0x1.8p52, k = shifted - 0x1.8p52;
  *rest = small_expm1(x - k * LOG2_HIGH - k * LOG2_LOW);
  return (pomp_vector)(((pomp_words)shifted + 1023) << 52);
}

static inline pomp_vector v_exp(pomp_vector x) {
  pomp_vector rest, power = split_exp(x, &rest);
  return power * (1.0 + rest);
}

static inline pomp_vector v_expm1(pomp_vector x) {
  pomp_vector rest, power = split_exp(x, &rest);
  return power * rest + (power - 1.0);
}

/* Gives f and sets `k`, where x is 2^k (1 + f) and 1 + f is within a factor of root 2 of 1. */
static inline pomp_vector split_log(pomp_vector x, pomp_vector *k) {
  const uint64_t root_half = 0x3fe6a09e667f3bcd, one = 0x3ff0000000000000;
  pomp_words bits = (pomp_words)x + (one - root_half);
  *k = (pomp_vector)((bits >> 52) | 0x4330000000000000) - (0x1p52 + 1023);
  return (pomp_vector)((bits & 0xfffffffffffff) + root_half) - 1.0;
}

/* log(1 + f) is 2 artanh(s) for s = f / (2 + f), which is s times 2 plus this. */
static inline pomp_vector artanh_series(pomp_vector s) {
  pomp_vector z = s * s, w = z * z;
  pomp_vector odd = 2.0 / 3 + w * (2.0 / 7 + w * (2.0 / 11 + w * (2.0 / 15 + w * (2.0 / 19))));
  pomp_vector even = 2.0 / 5 + w * (2.0 / 9 + w * (2.0 / 13 + w * (2.0 / 17 + w * (2.0 / 21))));
  return z * odd + w * even;
}

static inline pomp_vector join_log(pomp_vector k, pomp_vector f, pomp_vector s) {
  return k * LOG2_HIGH + (f - (s * (f - artanh_series(s)) - k * LOG2_LOW));
}

/* For a finite x above 0 that is not subnormal. */
static inline pomp_vector v_log(pomp_vector x) {
  pomp_vector k, f = split_log(x, &k);
  return join_log(k, f, f / (2.0 + f));
}

/* `v_log` of the first `n` lanes, in much less time. `out` may be `x`. */
static void take_logs(double *out, const double *x, int n);

#define IS_NORMAL(x) (((x) >= DBL_MIN) & ((x) <= DBL_MAX))

#endif
