/* R's `d` functions. */
#include <pomp/r-names.h>

#include "../scalar/arguments.h"
#include "../scalar/special.h"

static double density(double score, int give_log) { return give_log ? score : exp(score); }

double dunif(double x, double min, double max, int give_log) {
  return density(pomp_score_uniform(x, min, max), give_log);
}

double dnorm(double x, double mean, double sd, int give_log) {
  return density(pomp_score_normal(x, mean, sd), give_log);
}

double dlnorm(double x, double meanlog, double sdlog, int give_log) {
  return density(pomp_score_logNormal(x, meanlog, sdlog), give_log);
}

double dexp(double x, double scale, int give_log) {
  REQUIRE(IS_POSITIVE(scale), x, scale);
  return density(x < 0 ? -HUGE_VAL : -x / scale - log(scale), give_log);
}

double dgamma(double x, double shape, double scale, int give_log) {
  return density(pomp_score_gamma(x, shape, scale), give_log);
}

double dchisq(double x, double df, int give_log) {
  REQUIRE(IS_FROM_ZERO(df), x, df);
  return dgamma(x, df / 2, 2, give_log);
}

double dbeta(double x, double a, double b, int give_log) {
  return density(pomp_score_beta(x, a, b), give_log);
}

double dt(double x, double df, int give_log) {
  return density(pomp_score_studentT(x, df, 0, 1), give_log);
}

double dcauchy(double x, double location, double scale, int give_log) {
  REQUIRE(IS_REAL(location) & IS_POSITIVE(scale), x, location, scale);
  return density(pomp_score_studentT(x, 1, location, scale), give_log);
}

double dlogis(double x, double location, double scale, int give_log) {
  REQUIRE(IS_REAL(location) & IS_POSITIVE(scale), x, location, scale);
  double z = fabs(x - location) / scale;
  return density(-z - 2 * log1p(exp(-z)) - log(scale), give_log);
}

double dweibull(double x, double shape, double scale, int give_log) {
  REQUIRE(IS_POSITIVE(shape) & IS_POSITIVE(scale), x, shape, scale);
  // Outside the positive numbers it agrees with the gamma density.
  if (!IS_POSITIVE(x)) return dgamma(x, shape, scale, give_log);
  return density(log(shape / scale) + (shape - 1) * log(x / scale) - pow(x / scale, shape),
                 give_log);
}

double dpois(double x, double mean, int give_log) {
  return density(pomp_score_poisson(x, mean), give_log);
}

double dbinom(double x, double size, double prob, int give_log) {
  return density(pomp_score_binomial(x, size, prob), give_log);
}

double dgeom(double x, double prob, int give_log) {
  REQUIRE(prob > 0 && prob <= 1, x, prob);
  return dnbinom(x, 1, prob, give_log);
}

double dnbinom(double x, double size, double prob, int give_log) {
  REQUIRE(IS_POSITIVE(size) && prob > 0 && prob <= 1, x, size, prob);
  return dnbinom_mu(x, size, size * (1 - prob) / prob, give_log);
}

double dnbinom_mu(double x, double size, double mu, int give_log) {
  return density(pomp_score_negBinomial(x, size, mu), give_log);
}

double dhyper(double x, double white, double black, double drawn, int give_log) {
  REQUIRE(IS_SIZE(white) & IS_SIZE(black) & IS_SIZE(drawn) & (drawn <= white + black), x, white,
          black, drawn);
  // The probability cancels; at this one no term is large.
  double p = drawn > 0 ? drawn / (white + black) : 0;
  double joint = pomp_score_binomial(x, white, p) + pomp_score_binomial(drawn - x, black, p);
  return density(joint - pomp_score_binomial(drawn, white + black, p), give_log);
}

double dbetabinom(double x, double size, double prob, double theta, int give_log) {
  return density(pomp_score_betaBinomial(x, size, prob, theta), give_log);
}

double deulermultinom(int routes, double size, const double *rates, double dt, const double *counts,
                      int give_log) {
  return density(pomp_score_eulerMultinomial(routes, size, rates, dt, counts), give_log);
}

/* Independent Poisson counts, given their sum, are multinomial. `prob` is scaled to sum to one. */
double dmultinom(int classes, const double *prob, const double *counts, int give_log) {
  double size = 0, total = 0, score = 0;
  for (int i = 0; i < classes; i++) {
    size += fabs(counts[i]);
    total += IS_FROM_ZERO(prob[i]) ? prob[i] : NAN;
  }
  if (!(total > 0)) pomp_error("dmultinom's probabilities must be at least 0, and not all 0");
  if (!IS_REAL(size)) return density(-size, give_log);
  for (int i = 0; i < classes; i++) score += pomp_score_poisson(counts[i], size * prob[i] / total);
  return density(score - pomp_log_poisson(size, size), give_log);
}
