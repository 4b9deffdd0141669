/*
 * For code lowered from TypeScript: what `dist.truncated(dist.X(a, b, c), { lower, upper })` gives,
 * and with infinite bounds, what `dist.X(a, b, c)` does. None fails: where the TypeScript function
 * would throw, it gives NaN.
 */
#ifndef POMP_CUMULATIVE_H
#define POMP_CUMULATIVE_H

/* The counts come last. */
typedef enum {
  POMP_LAW_uniform,
  POMP_LAW_logUniform,
  POMP_LAW_normal,
  POMP_LAW_logNormal,
  POMP_LAW_exponential,
  POMP_LAW_gamma,
  POMP_LAW_beta,
  POMP_LAW_studentT,
  POMP_LAW_gammaWhiteNoise,
  POMP_LAW_poisson,
  POMP_LAW_binomial,
  POMP_LAW_negBinomial,
  POMP_LAW_betaBinomial
} pomp_family;

typedef struct {
  pomp_family family;
  double lower, upper;
  double a, b, c;
} pomp_law;

/* The log of the probability that the bounds keep. */
double pomp_law_logMass(pomp_law law);
double pomp_law_cdf(pomp_law law, double x);
double pomp_law_quantile(pomp_law law, double p);
double pomp_law_mean(pomp_law law);
double pomp_law_variance(pomp_law law);

#endif
