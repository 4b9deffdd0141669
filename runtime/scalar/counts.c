/* Poisson and binomial draws: inversion for a small mean, transformed rejection for a large one. */
#include <math.h>

#include "hats.h"
#include "samplers.h"
#include "special.h"

#define REJECTION_FROM 16

/* Walks up from P(0) = `first`, where P(k) = P(k - 1) (a / k - s). */
static double invert(pomp_generator *g, double u, double first, double a, double s, double last) {
  for (;; u = next_uniform(g)) {
    double mass = first;
    for (double k = 0; k <= last; k++) {
      if (u < mass) return k;
      u -= mass;
      mass *= a / (k + 1) - s;
    }
  }
}

double pomp_poisson(pomp_generator *g, double mean) {
  if (mean < REJECTION_FROM) {
    double u = next_uniform(g);
    // P(0) is at least 1 - mean, which spares most exponentials for rare events.
    return u < 1 - mean ? 0 : invert(g, u, exp(-mean), mean, 0, INVERSION_END);
  }
  double b = PTRS_B(sqrt(mean)), a = PTRS_A(b);
  for (;;) {
    double u = next_uniform(g) - 0.5, v = next_uniform(g), margin = 0.5 - fabs(u);
    double k = floor(HAT_OFFSET(a, b, u, margin) + mean + PTRS_SHIFT);
    if ((margin >= SQUEEZE_MARGIN) & PTRS_SQUEEZES(v, b)) return k;
    if (k < 0 || (margin < 0.013 && v > margin)) continue;
    if (log(v * PTRS_HEIGHT(b) / HAT_SLOPE(a, b, margin)) <= pomp_log_poisson(k, mean)) return k;
  }
}

/* Whether `height` is at most P(k) / P(mode). */
static int under_binomial(double height, double k, double n, double p) {
  double mode = floor((n + 1) * p), odds = p / (1 - p);
  if (fabs(k - mode) <= 20) {
    // The ratio is a short product. Dividing each term by the mode keeps it in range.
    double top = 1, bottom = 1, low = k < mode ? k : mode, high = k + mode - low, scale = 1 / mode;
    for (double i = low + 1; i <= high; i++) {
      top *= (n - i + 1) * odds * scale;
      bottom *= i * scale;
    }
    return k < mode ? height * top <= bottom : height * bottom <= top;
  }
  // Kachitvichyanukul and Schmeiser's (1988) bounds about the normal curve settle most cases.
  double gap = fabs(k - mode), variance = n * p * (1 - p), log_height = log(height);
  if (gap < variance / 2 - 1) {
    double slack = gap / variance * ((gap * (gap / 3 + 0.625) + 1.0 / 6) / variance + 0.5);
    double centre = -gap * gap / (2 * variance);
    if (fabs(log_height - centre) > slack) return log_height < centre;
  }
  double q = 1 - p;
  return log_height <= pomp_log_binomial(k, n - k, p, q) - pomp_log_binomial(mode, n - mode, p, q);
}

/* For p up to one half. */
static double rarer_outcomes(pomp_generator *g, double n, double p) {
  double mean = n * p, q = 1 - p;
  if (mean < REJECTION_FROM) {
    double u = next_uniform(g);
    if (u < 1 - mean) return 0;
    // The second term restores what rounding took from q; log1p would be slower.
    double first = exp(n * (log(q) + ((1 - q) - p) / q)), odds = p / q;
    return invert(g, u, first, (n + 1) * odds, odds, n < INVERSION_END ? n : INVERSION_END);
  }
  double sd = sqrt(mean * q), b = BTRS_B(sd), a = BTRS_A(b, p);
  for (;;) {
    double u = next_uniform(g) - 0.5, v = next_uniform(g), margin = 0.5 - fabs(u);
    double k = floor(HAT_OFFSET(a, b, u, margin) + mean + BTRS_SHIFT);
    if ((margin >= SQUEEZE_MARGIN) & BTRS_SQUEEZES(v, b)) return k;
    if (k < 0 || k > n) continue;
    if (under_binomial(v * BTRS_HEIGHT(b, sd) / HAT_SLOPE(a, b, margin), k, n, p)) return k;
  }
}

double pomp_binomial(pomp_generator *g, double size, double prob) {
  return prob > 0.5 ? size - rarer_outcomes(g, size, 1 - prob) : rarer_outcomes(g, size, prob);
}
