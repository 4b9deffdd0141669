/*
 * Quantiles of a binomial count with p up to one half, or of a Poisson count, its limit at p = 0.
 * A draw is the quantile at a uniform variate. The first 32 bits of that variate and arithmetic in
 * floats nearly always settle it. Those shortcuts know their own error, and a lane that they leave
 * in doubt gets more bits of the same variate and is inverted in doubles. So the shortcuts change
 * the time taken, never the count. test/system/native/lanes/counts.c checks each bound.
 */
#ifndef POMP_COUNT_QUANTILE_H
#define POMP_COUNT_QUANTILE_H

#include "floats.h"

/* Beyond this mean, floats would settle few counts. */
#define LARGEST_MEAN 1e9

typedef struct {
  /* Read as unsigned, a word leads the bits of the uniform variate. */
  int_column words;
  /* A mean that is NaN puts its lane in doubt. */
  float_column mean, p;
  /* The mean less the nearest whole number, which a float could not hold with the rest. */
  float_column fraction;
  /* The result: the count less that whole number. */
  float_column offset;
} rough_counts;

/* Sets the offsets of the lanes in `mask`, which is not empty, and gives those left in doubt. */
static pomp_mask rough_quantiles(rough_counts *c, pomp_mask mask);

/* The quantile at (word + rest) / 2^32, with 0 < rest < 1. A Poisson's size is infinite. */
static double exact_quantile(uint32_t word, double rest, double mean, double size, double p);

/*
 * The quantile at Phi(w) is the floor of mean + QUANTILE_OFFSET, but for a remainder of order
 * 1 / sd^3 (Giles 2016, "Algorithm 955", with the binomial's terms). `z` is the square of w, and
 * `inverse` is 1 / variance. The bound on the remainder was found numerically. It holds out to
 * |w| = 3.7 from a variance of 3, and out to |w| = 6.1 from a mean of 64.
 */
#define QUANTILE_OFFSET(type, w, z, p, sd, inverse)                         \
  ((type)(1.0 / 3) * (1 + (p)) + (type)(1.0 / 6) * (1 - 2 * (p)) * (z) +    \
   (type)(1.0 / 1620) * (1 - 2 * (p)) * (2 + (p) * (1 - (p))) * (inverse) * \
       ((3 * (z) + 7) * (z) - 16) +                                         \
   (sd) * (w) *                                                             \
       (1 + (type)(1.0 / 72) * (inverse) * ((p) * (1 - (p)) * (14 - 2 * (z)) - (2 + (z)))))
#define QUANTILE_REMAINDER(type, z, sd, inverse) \
  (((type)0.026 + (type)0.001 * (z) * (z) * (z)) * ((sd) * (inverse) * (inverse)))

#endif
