/* The draws of pomp/distributions.h: each checks its arguments, then calls the samplers. */
#include <lowered/javascript.h>
#include <pomp/distributions.h>

#include "arguments.h"
#include "samplers.h"
#include "special.h"

static inline pomp_generator *stream(void) {
  pomp_run *run = pomp_current;
  if (!run->component->may_draw) pomp_fail(POMP_BAD_DRAW, 0, NULL);
  return &run->generator;
}

double pomp_draw_uniform(double min, double max) {
  CHECK(uniform, min, max);
  return min + (max - min) * next_uniform(stream());
}

double pomp_draw_logUniform(double min, double max) {
  CHECK(logUniform, min, max);
  double half = exp(0.5 * next_uniform(stream()) * pomp_log_span(min, max));
  return fmin(max, min * half * half);
}

double pomp_draw_normal(double mean, double sd) {
  CHECK(normal, mean, sd);
  return mean + sd * pomp_normal(stream());
}

double pomp_draw_logNormal(double meanlog, double sdlog) {
  CHECK(logNormal, meanlog, sdlog);
  return exp(meanlog + sdlog * pomp_normal(stream()));
}

double pomp_draw_exponential(double rate) {
  CHECK(exponential, rate);
  return -log(next_uniform(stream())) / rate;
}

double pomp_draw_gamma(double shape, double scale) {
  CHECK(gamma, shape, scale);
  return scale * pomp_gamma(stream(), shape);
}

double pomp_draw_beta(double a, double b) {
  CHECK(beta, a, b);
  return pomp_beta(stream(), a, b);
}

double pomp_draw_studentT(double df, double location, double scale) {
  CHECK(studentT, df, location, scale);
  pomp_generator *g = stream();
  double z = pomp_normal(g), shape = df / 2;
  if (df == HUGE_VAL) return location + scale * z;
  // The root of a small shape's power is taken before the power can underflow.
  z *= sqrt(shape / pomp_gamma(g, shape < 1 ? shape + 1 : shape));
  if (shape < 1) z *= exp(-log(next_uniform(g)) / df);
  return location + scale * z;
}

double pomp_draw_poisson(double mean) {
  CHECK(poisson, mean);
  return pomp_poisson(stream(), mean);
}

double pomp_draw_binomial(double size, double prob) {
  CHECK(binomial, size, prob);
  return pomp_binomial(stream(), size, prob);
}

double pomp_draw_decays(double size, double exponent) {
  if (IS_SIZE(size) & IS_FROM_ZERO(-exponent)) return pomp_decays(stream(), size, -exponent);
  return pomp_draw_binomial(size, 1 - exp(exponent));
}

double pomp_draw_negBinomial(double size, double mu) {
  CHECK(negBinomial, size, mu);
  return pomp_draw_poisson(size == HUGE_VAL ? mu : mu * (pomp_gamma(stream(), size) / size));
}

double pomp_draw_betaBinomial(double size, double prob, double theta) {
  CHECK(betaBinomial, size, prob, theta);
  pomp_generator *g = stream();
  return pomp_binomial(g, size, pomp_beta(g, prob * theta, (1 - prob) * theta));
}

double pomp_draw_gammaWhiteNoise(double sigma, double dt) {
  CHECK(gammaWhiteNoise, sigma, dt);
  double scale = sigma * sigma, shape = dt / scale;
  return shape < HUGE_VAL ? scale * pomp_gamma(stream(), shape) : dt;
}

void pomp_draw_eulerMultinomial(int routes, double size, const double *rates, double dt,
                                double *counts) {
  double rest = pomp_total_rate(routes, size, rates, dt);
  pomp_generator *g = stream();
  double leaving = size > 0 ? pomp_decays(g, size, rest * dt) : 0;
  for (int i = 0; i < routes; i++) {
    // Summed afresh: subtracting a large rate from the total would lose the small ones.
    double later = 0;
    for (int j = i + 1; j < routes; j++) later += rates[j];
    if (leaving == 0 || later == 0)
      counts[i] = leaving;
    else if (later < rates[i])
      counts[i] = leaving - pomp_binomial(g, leaving, later / rest);
    else
      counts[i] = pomp_binomial(g, leaving, rates[i] / rest);
    leaving -= counts[i];
    rest = later;
  }
}
