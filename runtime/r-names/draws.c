/* R's draws that are not simply ours under another name. */
#include <pomp/r-names.h>

#include "../scalar/arguments.h"

double unif_rand(void) { return pomp_draw_uniform(0, 1); }
double norm_rand(void) { return pomp_draw_normal(0, 1); }
double exp_rand(void) { return pomp_draw_exponential(1); }

double rexp(double scale) {
  REQUIRE(IS_FROM_ZERO(scale), scale);
  return scale * exp_rand();
}

double rchisq(double df) {
  REQUIRE(IS_FROM_ZERO(df), df);
  return pomp_draw_gamma(df / 2, 2);
}

double rt(double df) { return pomp_draw_studentT(df, 0, 1); }

double rcauchy(double location, double scale) {
  REQUIRE(ACCEPTS_normal(location, scale), location, scale);
  return location + scale * tan(PI * (unif_rand() - 0.5));
}

double rlogis(double location, double scale) {
  REQUIRE(ACCEPTS_normal(location, scale), location, scale);
  return location + scale * logit(unif_rand());
}

double rweibull(double shape, double scale) {
  REQUIRE(IS_POSITIVE(shape) & IS_FROM_ZERO(scale), shape, scale);
  return scale * pow(exp_rand(), 1 / shape);
}

double rgeom(double prob) {
  REQUIRE(prob > 0 && prob <= 1, prob);
  return floor(exp_rand() / -log1p(-prob));
}

double rnbinom(double size, double prob) {
  REQUIRE(IS_POSITIVE(size) && prob > 0 && prob <= 1, size, prob);
  return pomp_draw_negBinomial(size, size * (1 - prob) / prob);
}

/* Inversion that walks outward from the mode, so its cost grows only as the standard deviation. */
double rhyper(double white, double black, double drawn) {
  REQUIRE(IS_SIZE(white) & IS_SIZE(black) & IS_SIZE(drawn) & (drawn <= white + black), white, black,
          drawn);
  double mode = floor((drawn + 1) * (white + 1) / (white + black + 2));
  double peak = dhyper(mode, white, black, drawn, 0);
  for (;;) {
    double u = unif_rand() - peak, high = mode, low = mode, above = peak, below = peak;
    if (u < 0) return mode;
    while (above > 0 || below > 0) {
      above *= (white - high) * (drawn - high) / ((high + 1) * (black - drawn + high + 1));
      high++;
      if ((u -= above) < 0) return high;
      below *= low * (black - drawn + low) / ((white - low + 1) * (drawn - low + 1));
      low--;
      if ((u -= below) < 0) return low;
    }
  }
}

void rmultinom(int size, const double *prob, int classes, int *counts) {
  double total = 0;
  for (int i = 0; i < classes; i++) total += IS_PROBABILITY(prob[i]) ? prob[i] : NAN;
  if (!(fabs(total - 1) < 1e-7)) {
    pomp_error("rmultinom's probabilities must lie from 0 to 1 and sum to 1, not to %g", total);
  }
  for (int i = 0; i < classes; i++) {
    double rest = 0;
    for (int j = i; j < classes; j++) rest += prob[j];
    counts[i] = (int)pomp_draw_binomial(size, prob[i] > 0 ? prob[i] / rest : 0);
    size -= counts[i];
  }
}

void eeulermultinom(int routes, double size, const double *rates, double dt, double *means) {
  // An expectation needs no whole size: skeletons pass fractions.
  REQUIRE(IS_FROM_ZERO(size), routes, size);
  double total = pomp_total_rate(routes, 0, rates, dt), leaving = size * -expm1(-total * dt);
  for (int i = 0; i < routes; i++) means[i] = rates[i] > 0 ? leaving * rates[i] / total : 0;
}
