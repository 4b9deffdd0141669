/* What the functions of lowered/cumulative.h need of each family, before any truncation. */
#ifndef POMP_FAMILIES_H
#define POMP_FAMILIES_H

#include <lowered/cumulative.h>
#include <math.h>

typedef struct {
  int is_accepted;
  double min, max, mean;
} outline;

static outline outline_of(const pomp_law *law);
static double log_density(const pomp_law *law, double x);
/* log P(X <= x) - log P(X > x), at any x but NaN. It holds both tails with a small relative error.
 */
static double log_odds(const pomp_law *law, double x);
/* The least value from `low` to `high` whose log odds reach `target`, or else `high`. */
static double invert(const pomp_law *law, double target, double low, double high);

static inline int is_discrete(const pomp_law *law) { return law->family >= POMP_LAW_poisson; }

/* The log of the probability that has these log odds. */
static inline double log_chance(double odds) {
  return odds > 0 ? -log1p(exp(-odds)) : odds - log1p(exp(odds));
}

#endif
