/* The quantile of count-quantile.h in doubles, for one lane. */
#include <math.h>

#include "../scalar/special.h"
#include "count-quantile.h"

/* Below this mean, adding up probabilities from 0 is the quickest way. */
#define SUMMED_BELOW 64

/*
 * The normal quantile, to within 1e-11, of a probability from 2^-30 to one half. Formula 26.2.23 of
 * Abramowitz and Stegun is within 4.5e-4, and the first term of Taylor's series that the correction
 * leaves out is w (7 + 6 w^2) d^4 / 24, or at most 3e-12.
 */
static double lower_normal_quantile(double tail) {
  double t = sqrt(-2 * log(tail));
  double w = (2.515517 + t * (0.802853 + t * 0.010328)) /
                 (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) -
             t;
  double d = (tail - 0.5 * erfc(-w * M_SQRT1_2)) * exp(0.5 * w * w + LOG_SQRT_2PI);
  return w + d * (1 + d * (0.5 * w + d * (1 + 2 * w * w) * (1.0 / 6)));
}

/* `below` and `above` add up to 1, and each is accurate where it is small. */
static double summed_quantile(double below, double above, double mean, double size, double p) {
  double q = 1 - p, a = mean / q, odds = p / q, k = 0, mass;
  // By Chernoff's bound, less than 1e-36 lies below the start.
  if (mean > 169) k = floor(mean - 13 * sqrt(mean));
  if (k == 0)
    mass = exp(p == 0 ? -mean : size * log1p(-p));
  else
    mass = exp(p == 0 ? pomp_log_poisson(k, mean) : pomp_log_binomial(k, size - k, p, q));
  // A sum near 1 would round the upper tail away, the more so if it is long or its start is
  // rounded.
  if (above > (k == 0 ? 0x1p-10 : 0.5)) {
    for (; below > mass && k < size; k++) {
      below -= mass;
      mass *= (a - odds * k) / (k + 1);
    }
    return k;
  }
  // So that tail is added up from its far end.
  for (; k < size && (k < mean || mass > 0x1p-60 * above); k++) mass *= (a - odds * k) / (k + 1);
  for (; above > mass && k > 0; k--) {
    above -= mass;
    mass /= (a - odds * (k - 1)) / k;
  }
  return k;
}

static double exact_quantile(uint32_t word, double rest, double mean, double size, double p) {
  double below = (word + rest) * 0x1p-32, above = (~word + (1 - rest)) * 0x1p-32;
  double tail = below < above ? below : above;
  // No variate is near enough to 1 for a count above 0.
  if (mean < 1e-30) return 0;
  if (mean >= SUMMED_BELOW && tail > 0x1p-30) {
    double w = copysign(lower_normal_quantile(tail), below - above), z = w * w;
    double variance = mean * (1 - p), sd = sqrt(variance), inverse = 1 / variance;
    double whole = (double)(int64_t)mean;
    double x = mean - whole + QUANTILE_OFFSET(double, w, z, p, sd, inverse);
    double error = QUANTILE_REMAINDER(double, z, sd, inverse) + 2e-11 * sd, k = floor(x + error);
    if (k <= x - error) return whole + k;
  }
  return summed_quantile(below, above, mean, size, p);
}
