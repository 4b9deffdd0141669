/*
 * Gamma and beta draws, by Marsaglia and Tsang (2000), "A simple method for generating gamma
 * variables".
 */
#include <math.h>

#include "samplers.h"

static double gamma_from_one(pomp_generator *g, double shape) {
  double d = shape - 1.0 / 3, c = 1 / sqrt(9 * d);
  for (;;) {
    double x = pomp_normal(g), t = c * x;
    if (t <= -1) continue;
    double u = next_uniform(g);
    if (u < 1 - 0.0331 * (x * x) * (x * x) ||
        log(u) < 0.5 * x * x + d * (3 * log1p(t) - t * (3 + t * (3 + t)))) {
      return d * (1 + t) * (1 + t) * (1 + t);
    }
  }
}

double pomp_gamma(pomp_generator *g, double shape) {
  if (shape >= 1) return gamma_from_one(g, shape);
  double boosted = gamma_from_one(g, shape + 1);
  return boosted * exp(log(next_uniform(g)) / shape);
}

double pomp_beta(pomp_generator *g, double a, double b) {
  if (a >= 1 && b >= 1) {
    double x = gamma_from_one(g, a);
    return x / (x + gamma_from_one(g, b));
  }
  double least = fmin(a, b);
  if (least == 0) return a == 0 ? 0 : 1;
  // Draws of small shape underflow, so the odds are formed on the log scale.
  double log_odds = log(gamma_from_one(g, a + 1));
  log_odds -= log(gamma_from_one(g, b + 1));
  double powers = log(next_uniform(g)) * (least / a);
  powers -= log(next_uniform(g)) * (least / b);
  log_odds += powers / least;
  double odds = exp(-fabs(log_odds)), share = odds / (1 + odds);
  return log_odds < 0 ? share : 1 - share;
}
