/* x ** y across lanes, as exp(y log x) with the exponent carried in two parts. */
#include <lowered/javascript.h>

#include "elementary.h"
#include "subset.h"

/* The two parts of log x are within 1.5e-18, so up to this y their error costs half a unit. */
#define LARGEST_POWER 32.0

/* The first 26 bits, so that the product of two such is exact, whether or not it is fused. */
static inline pomp_vector leading(pomp_vector x) {
  return (pomp_vector)((pomp_words)x & 0xfffffffff8000000);
}

static inline double one_power(double x, double y) {
  if (y == 1) return x;
  if (y == 2) return x * x;
  return y == 0.5 && x > 0 ? sqrt(x) : pomp_js_pow(x, y);
}

void pomp_lanes_pow(double *out, const double *x, const double *y, int n) {
  pomp_column ks, highs, lows;
  pomp_mask ordinary = 0;
  // The s of `artanh_series`, and what is left of it after its first 26 bits.
  EACH(i, n) {
    pomp_vector k, f = split_log(AT(x, i), &k), inverse = 1.0 / (2.0 + f);
    pomp_vector s = leading(f * inverse), sum = leading(2.0 + f);
    AT(ks, i) = k;
    AT(highs, i) = s;
    AT(lows, i) = ((f - s * sum) - s * (f - (sum - 2.0))) * inverse;
  }
  EACH(i, n) {
    pomp_vector s = AT(highs, i) + AT(lows, i), whole = AT(ks, i) * LOG2_HIGH;
    pomp_vector first = 2.0 * AT(highs, i), high = leading(whole + first);
    pomp_vector rest = s * artanh_series(s) + (2.0 * AT(lows, i) + AT(ks, i) * LOG2_LOW);
    pomp_vector low = ((whole - high) + first) + rest, power = leading(AT(y, i));
    AT(highs, i) = power * high;
    AT(lows, i) = (AT(y, i) - power) * high + AT(y, i) * low;
  }
  EACH(i, n) {
    pomp_vector exponent = AT(highs, i) + AT(lows, i), base = AT(x, i), power = AT(y, i);
    pomp_vector shifted = exponent * LOG2_E + 0x1.8p52, k = shifted - 0x1.8p52;
    pomp_vector rest = small_expm1((AT(highs, i) - k * LOG2_HIGH) + (AT(lows, i) - k * LOG2_LOW));
    pomp_vector value = (pomp_vector)(((pomp_words)shifted + 1023) << 52) * (1.0 + rest);
    pomp_flags is_zero = (pomp_flags)((base == 0.0) & (power > 0.0));
    pomp_flags is_in_range =
        (pomp_flags)(IS_NORMAL(base) & (pomp_v_abs(exponent) <= LARGEST_EXPONENT));
    // Multiples of one half have exact results, such as 10 ** 3, that a model may use as counts.
    pomp_flags is_inexact =
        (pomp_flags)((power + 0x1.8p51 - 0x1.8p51 != power) & (pomp_v_abs(power) <= LARGEST_POWER));
    ordinary |= BITS((is_zero | is_in_range) & is_inexact, i);
    AT(out, i) = (pomp_vector)((pomp_flags)value & ~is_zero);
  }
  POMP_EACH_LANE(i, n ? pomp_first_lanes(n) & ~ordinary : 0) {
    out[i] = one_power(x[i], y[i]);
  }
}
