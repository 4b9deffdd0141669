/*
 * What each distribution accepts, as in src/random/arguments.ts. The tests use `&`, so that they
 * serve for vectors as well as for numbers.
 */
#ifndef POMP_ARGUMENTS_H
#define POMP_ARGUMENTS_H

#include <math.h>

#include "run.h"

#define IS_REAL(x) (((x) > -HUGE_VAL) & ((x) < HUGE_VAL))
#define IS_FROM_ZERO(x) (((x) >= 0.0) & ((x) < HUGE_VAL))
#define IS_POSITIVE(x) (((x) > 0.0) & ((x) < HUGE_VAL))
#define IS_PROBABILITY(x) (((x) >= 0.0) & ((x) <= 1.0))
/* From 2^52 up every number is whole; below it, adding 2^52 rounds a fraction away. */
#define IS_WHOLE(x) (((x) >= 0x1p52) | ((x) + 0x1p52 - 0x1p52 == (x)))
#define IS_SIZE(x) (((x) >= 0.0) & ((x) < 0x1p53) & IS_WHOLE(x))

#define ACCEPTS_uniform(min, max) (IS_REAL(min) & IS_FROM_ZERO((max) - (min)))
#define ACCEPTS_logUniform(min, max) (IS_POSITIVE(min) & IS_POSITIVE((max) - (min)))
#define ACCEPTS_normal(mean, sd) (IS_REAL(mean) & IS_FROM_ZERO(sd))
#define ACCEPTS_logNormal(meanlog, sdlog) ACCEPTS_normal(meanlog, sdlog)
#define ACCEPTS_exponential(rate) IS_POSITIVE(rate)
#define ACCEPTS_gamma(shape, scale) (IS_FROM_ZERO(shape) & IS_FROM_ZERO(scale))
#define ACCEPTS_beta(a, b) (IS_POSITIVE(a) & IS_POSITIVE(b))
#define ACCEPTS_studentT(df, location, scale) \
  (((df) > 0.0) & IS_REAL(location) & IS_POSITIVE(scale))
#define ACCEPTS_poisson(mean) IS_FROM_ZERO(mean)
#define ACCEPTS_binomial(size, prob) (IS_SIZE(size) & IS_PROBABILITY(prob))
#define ACCEPTS_negBinomial(size, mu) (((size) > 0.0) & IS_FROM_ZERO(mu))
#define ACCEPTS_betaBinomial(size, prob, theta) (ACCEPTS_binomial(size, prob) & IS_POSITIVE(theta))
#define ACCEPTS_gammaWhiteNoise(sigma, dt) (IS_FROM_ZERO(sigma) & IS_FROM_ZERO(dt))

/* Node words the error, by giving the same arguments to the TypeScript function. */
#define CHECK(name, ...) \
  if (!ACCEPTS_##name(__VA_ARGS__)) pomp_refuse(POMP_BAD_ARGUMENTS, #name, POMP_VALUES(__VA_ARGS__))

/* For the functions that only C has. */
#define REQUIRE(holds, ...) \
  if (!(holds)) pomp_refuse(POMP_BAD_CALL, __func__, POMP_VALUES(__VA_ARGS__))

/* Checks an Euler-multinomial's arguments, and gives the sum of its rates. */
double pomp_total_rate(int routes, double size, const double *rates, double dt);

#endif
