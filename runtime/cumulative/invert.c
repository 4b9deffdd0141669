/* As src/random/cumulative/invert.ts. */
#include <float.h>

#include "families.h"

static double invert_count(const pomp_law *law, double target, double k, double low, double high) {
  const double enough = target - 1e-12 - 4e-15 * fabs(target);
  double below = low - 1, above = high;
  // Strides double until they pass the answer, and then the bracket is halved.
  for (double stride = 1;; stride *= 2) {
    *(log_odds(law, k) >= enough ? &above : &below) = k;
    double middle = floor(below / 2 + above / 2);
    k = k == above ? fmax(middle, k - stride) : fmin(middle, k + stride);
    if (middle <= below || k == HUGE_VAL || (middle >= above && above < HUGE_VAL)) return above;
  }
}

/* Splits a bracket by order of magnitude first, so that some 64 splits reach any double. */
static double split(double low, double high) {
  if (low < 0) return high > 0 ? 0 : -split(-high, -low);
  double a = fmax(low, 0x1p-1074), b = fmin(high, DBL_MAX);
  return b > 4 * a ? sqrt(a) * sqrt(b) : a + (b - a) / 2;
}

/* After this many of Newton's steps, every other step splits the bracket. */
#define FREE_STEPS 12

static double invert_smooth(const pomp_law *law, double target, double x, double low, double high) {
  for (int i = 0;; i++) {
    double odds = log_odds(law, x);
    *(odds < target ? &low : &high) = x;
    double slowness = exp(log_chance(odds) + log_chance(-odds) - log_density(law, x));
    double next = x + (target - odds) * slowness;
    if (fabs(target - odds) < 1e-9 && next >= low && next <= high) return next;
    x = next > low && next < high && (i < FREE_STEPS || i % 2 == 0) ? next : split(low, high);
    if (!(x > low && x < high)) return high;
  }
}

static double invert(const pomp_law *law, double target, double low, double high) {
  double mean = outline_of(law).mean, start = fmin(high, fmax(low, isfinite(mean) ? mean : 0));
  return is_discrete(law) ? invert_count(law, target, floor(start), low, high)
                          : invert_smooth(law, target, start, low, high);
}
