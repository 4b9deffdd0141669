/* Draws of counts across lanes. */
#include "count-attempts.h"
#include "ordinary.h"

/* Beyond this mean, the vector formulas would lose digits to cancellation. */
#define LARGEST_ORDINARY 1e9

void pomp_lanes_draw_poisson(double *out, pomp_mask mask, const double *mean) {
  LANES_WHERE(ordinary, mask, (AT(mean, i) >= 0.0) & (AT(mean, i) < LARGEST_ORDINARY));
  LANES_WHERE(large, ordinary, AT(mean, i) >= LANES_REJECTION_FROM);
  pomp_lanes_fill(out, 0);
  draw_until_accepted(invert_poisson, out, ordinary & ~large, mean, NULL);
  draw_until_accepted(reject_poisson, out, large, mean, NULL);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_draw_poisson(mean[i]));
}

void pomp_lanes_draw_binomial(double *out, pomp_mask mask, const double *size, const double *prob) {
  pomp_column rarer;
  pomp_mask ordinary = 0, large = 0, possible = 0, flipped = 0;
  int n = span_of(mask);
  EACH(i, n) {
    pomp_vector p = AT(prob, i), mean;
    AT(rarer, i) = SELECT(p > 0.5, 1.0 - p, p);
    mean = AT(size, i) * AT(rarer, i);
    ordinary |= BITS(ACCEPTS_binomial(AT(size, i), p) & (mean < LARGEST_ORDINARY), i);
    large |= BITS(mean >= LANES_REJECTION_FROM, i);
    possible |= BITS(mean > 0.0, i);
    flipped |= BITS(p > 0.5, i);
  }
  ordinary &= mask;
  pomp_lanes_fill(out, 0);
  if (ordinary & possible & ~large) {
    draw_until_accepted(invert_binomial, out, ordinary & ~large, size, rarer);
  }
  draw_until_accepted(reject_binomial, out, ordinary & large, size, rarer);
  if (flipped) {
    EACH(i, n) AT(out, i) = SELECT(AT(prob, i) > 0.5, AT(size, i) - AT(out, i), AT(out, i));
  }
  ONE_BY_ONE(out, mask & ~ordinary, pomp_draw_binomial(size[i], prob[i]));
}

void pomp_lanes_draw_negBinomial(double *out, pomp_mask mask, const double *size,
                                 const double *mu) {
  pomp_column ones, mean;
  LANES_WHERE(ordinary, mask, IS_POSITIVE(AT(size, i)) & IS_FROM_ZERO(AT(mu, i)));
  pomp_lanes_fill(ones, 1);
  pomp_lanes_draw_gamma(mean, ordinary, size, ones);
  EACH(i, span_of(ordinary)) AT(mean, i) = AT(mu, i) * (AT(mean, i) / AT(size, i));
  pomp_lanes_draw_poisson(out, ordinary, mean);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_draw_negBinomial(size[i], mu[i]));
}

/* Sums the rates from `first` on, afresh: subtracting a large one would lose the small ones. */
static void sum_rates(double *sum, const double *const *rates, int first, int routes, int n) {
  pomp_lanes_fill(sum, 0);
  for (int j = first; j < routes; j++)
    EACH(i, n) AT(sum, i) += AT(rates[j], i);
}

void pomp_lanes_draw_eulerMultinomial(int routes, double *const *counts, pomp_mask mask,
                                      const double *size, const double *const *rates,
                                      const double *dt) {
  pomp_column rest, hazard, chance, leaving;
  int n = span_of(mask);
  sum_rates(rest, rates, 0, routes, n);
  LANES_WHERE(accepted, mask,
              IS_SIZE(AT(size, i)) & IS_FROM_ZERO(AT(dt, i)) & IS_FROM_ZERO(AT(rest, i)));
  for (int j = 0; j < routes; j++)
    EACH(i, n) accepted &= ~BITS(AT(rates[j], i) < 0.0, i);
  POMP_EACH_LANE(i, mask & ~accepted) {
    double refused[routes + 1];
    for (int j = 0; j < routes; j++) refused[j] = rates[j][i];
    pomp_at_lane((int)i);
    pomp_total_rate(routes, size[i], refused, dt[i]);
  }
  EACH(i, n) AT(hazard, i) = -AT(rest, i) * AT(dt, i);
  pomp_lanes_expm1(chance, hazard, n);
  EACH(i, n) AT(chance, i) = -AT(chance, i);
  pomp_lanes_draw_binomial(leaving, mask, size, chance);
  for (int j = 0; j + 1 < routes; j++) {
    if (j > 0) sum_rates(rest, rates, j, routes, n);
    EACH(i, n) {
      AT(chance, i) = SELECT(AT(rest, i) > 0.0, AT(rates[j], i) / AT(rest, i), pomp_v_all(0));
    }
    pomp_lanes_draw_binomial(counts[j], mask, leaving, chance);
    EACH(i, n) AT(leaving, i) -= AT(counts[j], i);
  }
  if (routes > 0)
    EACH(i, POMP_LANES) AT(counts[routes - 1], i) = AT(leaving, i);
}
