/* A distribution within its bounds, as in src/random/truncated.ts. */
#ifndef POMP_TRUNCATED_H
#define POMP_TRUNCATED_H

#include "families.h"

typedef struct {
  pomp_law law;
  /* The bounds as far as they can be reached. */
  double min, max;
  /* The family's log odds of a value below `min`, and of one up to `max`. */
  double from, to;
  /* NaN if an argument is refused, or if no probability is left. */
  double log_mass;
} truncated;

static truncated truncated_of(pomp_law law);
/* The probability up to x, and that beyond it. */
static double share_below(const truncated *t, double x);
static double share_above(const truncated *t, double x);
static double quantile_of(const truncated *t, double p);

#endif
