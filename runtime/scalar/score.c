/* The log densities of pomp/distributions.h. */
#include <pomp/distributions.h>

#include "arguments.h"
#include "special.h"

static double point_mass(double x, double at) { return x == at ? HUGE_VAL : -HUGE_VAL; }

/* The score of a value outside the support. */
static double outside(double x) { return x != x ? x : -HUGE_VAL; }

/* Whether x is a count. A fraction is an error. */
static int is_count(const char *name, double x) {
  if (IS_REAL(x) && x != floor(x)) pomp_refuse(POMP_BAD_COUNT, name, 1, &x);
  return IS_FROM_ZERO(x);
}

/* The limit at 0 of a density that behaves like `factor` x^(shape - 1) there. */
static double score_at_zero(double shape, double factor) {
  return shape == 1 ? log(factor) : shape < 1 ? HUGE_VAL : -HUGE_VAL;
}

double pomp_score_uniform(double x, double min, double max) {
  CHECK(uniform, min, max);
  return x >= min && x <= max ? 0 - log(max - min) : outside(x);
}

double pomp_score_logUniform(double x, double min, double max) {
  CHECK(logUniform, min, max);
  return x >= min && x <= max ? 0 - log(x) - log(pomp_log_span(min, max)) : outside(x);
}

double pomp_score_normal(double x, double mean, double sd) {
  CHECK(normal, mean, sd);
  if (!IS_REAL(x)) return outside(x);
  if (sd == 0) return point_mass(x, mean);
  double z = (x - mean) / sd;
  return -0.5 * z * z - log(sd) - LOG_SQRT_2PI;
}

double pomp_score_logNormal(double x, double meanlog, double sdlog) {
  CHECK(logNormal, meanlog, sdlog);
  return IS_POSITIVE(x) ? pomp_score_normal(log(x), meanlog, sdlog) - log(x) : outside(x);
}

double pomp_score_exponential(double x, double rate) {
  CHECK(exponential, rate);
  return IS_FROM_ZERO(x) ? log(rate) - rate * x : outside(x);
}

double pomp_score_gamma(double x, double shape, double scale) {
  CHECK(gamma, shape, scale);
  if (!IS_FROM_ZERO(x)) return outside(x);
  if (shape == 0 || scale == 0) return point_mass(x, 0);
  if (x == 0) return score_at_zero(shape, 1 / scale);
  return pomp_log_poisson(shape, x / scale) + log(shape) - log(x);
}

double pomp_score_beta(double x, double a, double b) {
  CHECK(beta, a, b);
  if (!IS_PROBABILITY(x)) return outside(x);
  if (x == 0) return score_at_zero(a, b);
  if (x == 1) return score_at_zero(b, a);
  return pomp_log_binomial(a, b, x, 1 - x) + log(a * (b / (a + b))) - log(x * (1 - x));
}

double pomp_score_studentT(double x, double df, double location, double scale) {
  CHECK(studentT, df, location, scale);
  if (!IS_REAL(x)) return outside(x);
  if (df == HUGE_VAL) return pomp_score_normal(x, location, scale);
  double half = df / 2, z = fabs(x - location) / scale / sqrt(df);
  // log(gamma(half + 1/2) / (gamma(half) sqrt(half))), with no difference of large logarithms.
  double ratio =
      pomp_stirling_error(half + 0.5) - pomp_stirling_error(half) + half * log1p(1 / df) - 0.5;
  double spread = z < 1e100 ? log1p(z * z) : 2 * log(z);
  return ratio - (half + 0.5) * spread - log(scale) - LOG_SQRT_2PI;
}

double pomp_score_gammaWhiteNoise(double x, double sigma, double dt) {
  CHECK(gammaWhiteNoise, sigma, dt);
  if (!IS_REAL(x)) return outside(x);
  double scale = sigma * sigma;
  return dt / scale < HUGE_VAL ? pomp_score_gamma(x, dt / scale, scale) : point_mass(x, dt);
}

double pomp_score_poisson(double x, double mean) {
  CHECK(poisson, mean);
  return is_count("poisson", x) ? pomp_log_poisson(x, mean) : outside(x);
}

double pomp_score_binomial(double x, double size, double prob) {
  CHECK(binomial, size, prob);
  if (!is_count("binomial", x) || x > size) return outside(x);
  return pomp_log_binomial(x, size - x, prob, 1 - prob);
}

double pomp_score_negBinomial(double x, double size, double mu) {
  CHECK(negBinomial, size, mu);
  if (!is_count("negBinomial", x)) return outside(x);
  if (size == HUGE_VAL) return pomp_log_poisson(x, mu);
  return pomp_log_binomial(x, size, mu / (size + mu), size / (size + mu)) + log(size / (size + x));
}

double pomp_score_betaBinomial(double x, double size, double prob, double theta) {
  CHECK(betaBinomial, size, prob, theta);
  if (!is_count("betaBinomial", x) || x > size) return outside(x);
  double y = size - x, a = prob * theta, b = (1 - prob) * theta;
  if (a == 0 || b == 0) return pomp_log_binomial(x, y, prob, 1 - prob);
  // Likelihood times prior over posterior, taken at the posterior's mean, where none is large.
  double p = (a + x) / (theta + size), q = (b + y) / (theta + size);
  double kernels = pomp_log_binomial(x, y, p, q) + pomp_log_binomial(a, b, p, q) -
                   pomp_log_binomial(a + x, b + y, p, q);
  return kernels + log(a / (a + x)) + log(b / (b + y)) - log(theta / (theta + size));
}

double pomp_score_eulerMultinomial(int routes, double size, const double *rates, double dt,
                                   const double *counts) {
  double rest = pomp_total_rate(routes, size, rates, dt), leaving = 0, score = 0;
  for (int i = 0; i < routes; i++) {
    if (!is_count("eulerMultinomial", counts[i])) score += outside(counts[i]);
    leaving += counts[i];
  }
  if (score != 0) return score;
  if (leaving > size) return -HUGE_VAL;
  // The chance of staying underflows long before its logarithm does.
  double hazard = fmin(rest * dt, 700);
  score = pomp_log_binomial(leaving, size - leaving, -expm1(-hazard), exp(-hazard));
  if (leaving < size) score -= (size - leaving) * (rest * dt - hazard);
  for (int i = 0; leaving > 0 && score > -HUGE_VAL; i++) {
    double later = 0;
    for (int j = i + 1; j < routes; j++) later += rates[j];
    leaving -= counts[i];
    score += pomp_log_binomial(counts[i], leaving, rates[i] / rest, later / rest);
    rest = later;
  }
  return score;
}
