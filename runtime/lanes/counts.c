/* Draws of counts across lanes. */
#include <lowered/javascript.h>

#include "count-quantile.h"
#include "elementary.h"
#include "gamma.h"
#include "ordinary.h"
#include "streams.h"

/* Adding this to a double below 2^51 rounds it to a whole number. */
#define DOUBLE_ROUNDER 0x1.8p52

/* Sets the lanes from `i` for a first attempt, and gives the whole numbers nearest their means. */
static inline pomp_vector set_means(rough_counts *c, int i, pomp_vector mean, pomp_flags is_valid) {
  // All ones are a NaN.
  mean = (pomp_vector)((pomp_flags)mean | ~(is_valid & (pomp_flags)(mean < LARGEST_MEAN)));
  pomp_vector whole = mean + DOUBLE_ROUNDER - DOUBLE_ROUNDER;
  HALF_FLOATS(c->mean, i) = narrowed(mean);
  HALF_FLOATS(c->fraction, i) = narrowed(mean - whole);
  return whole;
}

/* Adds the offsets to the whole numbers in `out`, and gives the lanes in doubt. */
static pomp_mask draw_roughly(double *out, rough_counts *c, pomp_mask mask) {
  int n = float_span_of(mask);
  fill_words(c->words, n / 2);
  pomp_mask doubtful = rough_quantiles(c, mask);
  EACH(i, n) AT(out, i) += widened(HALF_FLOATS(c->offset, i));
  return doubtful;
}

__attribute__((noinline)) static double complete_draw(int32_t word, double mean, double size,
                                                      double p) {
  return exact_quantile((uint32_t)word, next_uniform(&pomp_current->generator), mean, size, p);
}

void pomp_lanes_draw_poisson(double *out, pomp_mask mask, const double *mean) {
  if (!mask) return;
  rough_counts c;
  EACH(i, float_span_of(mask)) {
    AT(out, i) = set_means(&c, i, AT(mean, i), (pomp_flags)(AT(mean, i) >= 0.0));
    HALF_FLOATS(c.p, i) = (half_floats){0};
  }
  ONE_BY_ONE(out, draw_roughly(out, &c, mask),
             isnan(c.mean[i]) ? pomp_draw_poisson(mean[i])
                              : complete_draw(c.words[i], mean[i], HUGE_VAL, 0));
}

/* Gives the active lanes whose arguments are refused or extreme, and have no draw. */
static pomp_mask draw_binomials(double *out, pomp_mask mask, const double *size,
                                const double *prob) {
  if (!mask) return 0;
  rough_counts c;
  pomp_column spare;
  const double *rarer = prob;
  pomp_mask unusual = 0;
  pomp_flags flipped = {0};
  int n = float_span_of(mask);
  EACH(i, n) flipped |= (pomp_flags)(AT(prob, i) > 0.5);
  if (BITS(flipped, 0)) {
    EACH(i, n) AT(spare, i) = SELECT(AT(prob, i) > 0.5, 1.0 - AT(prob, i), AT(prob, i));
    rarer = spare;
  }
  EACH(i, n) {
    pomp_vector trials = AT(size, i), p = AT(rarer, i);
    // A size that is negative, a fraction or from 2^52 up cannot be these low bits of itself.
    pomp_words low = ((pomp_words)(trials + 0x1p52) & 0xfffffffffffff) | 0x4330000000000000;
    pomp_flags is_valid =
        (pomp_flags)((pomp_vector)low - 0x1p52 == trials) & (pomp_flags)(p >= 0.0);
    AT(out, i) = set_means(&c, i, trials * p, is_valid);
    HALF_FLOATS(c.p, i) = narrowed(p);
  }
  POMP_EACH_LANE(i, draw_roughly(out, &c, mask)) {
    if (isnan(c.mean[i]))
      unusual |= (pomp_mask)1 << i;
    else
      out[i] = complete_draw(c.words[i], size[i] * rarer[i], size[i], rarer[i]);
  }
  if (rarer != prob)
    EACH(i, n) AT(out, i) = SELECT(AT(prob, i) > 0.5, AT(size, i) - AT(out, i), AT(out, i));
  return unusual;
}

void pomp_lanes_draw_binomial(double *out, pomp_mask mask, const double *size, const double *prob) {
  ONE_BY_ONE(out, draw_binomials(out, mask, size, prob), pomp_draw_binomial(size[i], prob[i]));
}

/* 1 - exp(exponent), which is negative if the exponent is above 0. */
static void set_chances(double *chance, const double *exponent, int n) {
  if (is_shared(exponent, n)) {
    pomp_lanes_fill(chance, -expm1(exponent[0]));
    return;
  }
  pomp_flags is_small = ~(pomp_flags){0};
  EACH(i, n) {
    is_small &= (pomp_flags)(pomp_v_abs(AT(exponent, i)) <= SMALL_EXPONENT);
    AT(chance, i) = -small_expm1(AT(exponent, i));
  }
  if (!BITS(~is_small, 0)) return;
  pomp_lanes_expm1(chance, exponent, n);
  EACH(i, n) AT(chance, i) = -AT(chance, i);
}

void pomp_lanes_draw_decays(double *out, pomp_mask mask, const double *size,
                            const double *exponent) {
  if (!mask) return;
  pomp_column chance;
  set_chances(chance, exponent, float_span_of(mask));
  ONE_BY_ONE(out, draw_binomials(out, mask, size, chance), pomp_draw_decays(size[i], exponent[i]));
}

/* Up to this count, all the lanes add up their probabilities together. */
#define COUNTED_TOGETHER 6

/* Negative binomial counts by inversion, as in src/random/samplers/negative-binomial.ts. */
static void draw_offspring(double *out, pomp_mask mask, const double *size, const double *mu) {
  pomp_column rests, masses, ratios, logs;
  pomp_mask beyond = 0;
  int n = span_of(mask);
  if (is_shared(size, n) && is_shared(mu, n)) {
    pomp_lanes_fill(masses, exp(-size[0] * log1p(mu[0] / size[0])));
    pomp_lanes_fill(ratios, mu[0] / (size[0] + mu[0]));
  } else {
    EACH(i, n) AT(ratios, i) = AT(mu, i) / AT(size, i);
    pomp_lanes_log1p(logs, ratios, n);
    EACH(i, n) {
      AT(logs, i) *= -AT(size, i);
      AT(ratios, i) /= 1.0 + AT(ratios, i);
    }
    pomp_lanes_exp(masses, logs, n);
  }
  fill_uniform(rests, n);
  EACH(i, n) {
    pomp_vector u = AT(rests, i), mass = AT(masses, i), count = {0};
#pragma GCC unroll 8
    for (int k = 0; k < COUNTED_TOGETHER; k++) {
      u -= mass;
      count += POMP_ONES(u > 0.0);
      mass *= AT(ratios, i) * ((AT(size, i) + (double)k) * (1.0 / (k + 1)));
    }
    beyond |= BITS(u > mass, i);
    AT(out, i) = count;
    AT(rests, i) = u;
    AT(masses, i) = mass;
  }
  POMP_EACH_LANE(i, beyond & mask) {
    double k = COUNTED_TOGETHER;
    for (double u = rests[i], mass = masses[i]; u > mass && mass > 1e-20; k++) {
      u -= mass;
      mass *= ratios[i] * (size[i] + k) / (k + 1);
    }
    out[i] = k;
  }
}

void pomp_lanes_draw_negBinomial(double *out, pomp_mask mask, const double *size,
                                 const double *mu) {
  pomp_column mean;
  LANES_WHERE(few, mask,
              (AT(size, i) < 1.0) & (AT(size, i) >= 0.01) & (AT(mu, i) >= 0.0) & (AT(mu, i) < 8.0));
  if (mask && few == mask) {
    draw_offspring(out, mask, size, mu);
    return;
  }
  LANES_WHERE(ordinary, mask, IS_POSITIVE(AT(size, i)) & IS_FROM_ZERO(AT(mu, i)));
  draw_gammas(mean, ordinary, size);
  EACH(i, span_of(ordinary)) AT(mean, i) = AT(mu, i) * (AT(mean, i) / AT(size, i));
  pomp_lanes_draw_poisson(out, ordinary, mean);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_draw_negBinomial(size[i], mu[i]));
}

/* Sums the rates from `first` on, afresh: subtracting a large one would lose the small ones. */
static inline pomp_vector sum_rates(const double *const *rates, int first, int routes, int i) {
  pomp_vector sum = {0};
  for (int j = first; j < routes; j++) sum += AT(rates[j], i);
  return sum;
}

void pomp_lanes_draw_eulerMultinomial(int routes, double *const *counts, pomp_mask mask,
                                      const double *size, const double *const *rates,
                                      const double *dt) {
  if (!mask) return;
  pomp_column exponent, chance;
  pomp_mask accepted = 0;
  int n = float_span_of(mask);
  EACH(i, n) {
    pomp_vector total = sum_rates(rates, 0, routes, i);
    pomp_flags holds =
        (pomp_flags)(IS_SIZE(AT(size, i)) & IS_FROM_ZERO(AT(dt, i)) & (total < HUGE_VAL));
    for (int j = 0; j < routes; j++) holds &= (pomp_flags)(AT(rates[j], i) >= 0.0);
    accepted |= BITS(holds, i);
    AT(exponent, i) = -total * AT(dt, i);
  }
  POMP_EACH_LANE(i, mask & ~accepted) {
    double refused[routes + 1];
    for (int j = 0; j < routes; j++) refused[j] = rates[j][i];
    pomp_at_lane((int)i);
    pomp_total_rate(routes, size[i], refused, dt[i]);
  }
  if (routes == 0) return;
  // The last route takes those that the others leave.
  double *leaving = counts[routes - 1];
  pomp_lanes_draw_decays(leaving, mask, size, exponent);
  for (int j = 0; j + 1 < routes; j++) {
    EACH(i, n) {
      pomp_vector rest = sum_rates(rates, j, routes, i);
      AT(chance, i) = SELECT(rest > 0.0, AT(rates[j], i) / rest, pomp_v_all(0));
    }
    pomp_lanes_draw_binomial(counts[j], mask, leaving, chance);
    EACH(i, n) AT(leaving, i) -= AT(counts[j], i);
  }
}
