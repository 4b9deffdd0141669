/*
 * For code lowered from TypeScript: functions of whole columns of POMP_LANES particles. A mask has
 * a bit for each lane that is active. No other lane draws or fails, whatever it holds, and its
 * output may be anything. An output column is never also an input.
 */
#ifndef POMP_LANES_H
#define POMP_LANES_H

#include "lane-count.h"
#include "vector.h"

typedef uint64_t pomp_mask;
typedef double pomp_column[POMP_LANES] __attribute__((aligned(64)));

/* The first `count` lanes, of which there is at least one. */
static inline pomp_mask pomp_first_lanes(int count) { return UINT64_MAX >> (POMP_LANES - count); }

#define POMP_EACH_LANE(i, mask) \
  for (pomp_mask rest_ = (mask), i; rest_ && (i = __builtin_ctzll(rest_), 1); rest_ &= rest_ - 1)

/* Names the particle to blame, should a function of one number fail. */
void pomp_at_lane(int lane);
/* The lanes among `active` where a column is not 0. */
pomp_mask pomp_lanes_where(const double *column, pomp_mask active);
void pomp_lanes_fill(double *out, double value);

/* Each lane's element of a table of numbers, or of an array of columns. Outside it, that is NaN. */
void pomp_lanes_look_up(double *out, pomp_mask mask, const double *table, double length,
                        const double *at);
void pomp_lanes_load(double *out, pomp_mask mask, const double *array, double length,
                     const double *at);
/* Outside the array, this does nothing. */
void pomp_lanes_store(pomp_mask mask, double *array, double length, const double *at,
                      const double *value);

/* These take the first `n` lanes, a multiple of POMP_STREAMS. */
void pomp_lanes_exp(double *out, const double *x, int n);
void pomp_lanes_expm1(double *out, const double *x, int n);
void pomp_lanes_log(double *out, const double *x, int n);
void pomp_lanes_log1p(double *out, const double *x, int n);
/* JavaScript's `x ** y`, to within two units in the last place. */
void pomp_lanes_pow(double *out, const double *x, const double *y, int n);

void pomp_lanes_draw_uniform(double *out, pomp_mask mask, const double *min, const double *max);
void pomp_lanes_draw_normal(double *out, pomp_mask mask, const double *mean, const double *sd);
void pomp_lanes_draw_logNormal(double *out, pomp_mask mask, const double *meanlog,
                               const double *sdlog);
void pomp_lanes_draw_exponential(double *out, pomp_mask mask, const double *rate);
void pomp_lanes_draw_gamma(double *out, pomp_mask mask, const double *shape, const double *scale);
void pomp_lanes_draw_gammaWhiteNoise(double *out, pomp_mask mask, const double *sigma,
                                     const double *dt);
void pomp_lanes_draw_poisson(double *out, pomp_mask mask, const double *mean);
void pomp_lanes_draw_binomial(double *out, pomp_mask mask, const double *size, const double *prob);
/* `binomial(size, 1 - exp(exponent))`, which fails as that does. */
void pomp_lanes_draw_decays(double *out, pomp_mask mask, const double *size,
                            const double *exponent);
void pomp_lanes_draw_negBinomial(double *out, pomp_mask mask, const double *size, const double *mu);
void pomp_lanes_draw_eulerMultinomial(int routes, double *const *counts, pomp_mask mask,
                                      const double *size, const double *const *rates,
                                      const double *dt);

void pomp_lanes_score_normal(double *out, pomp_mask mask, const double *x, const double *mean,
                             const double *sd);
void pomp_lanes_score_logNormal(double *out, pomp_mask mask, const double *x, const double *meanlog,
                                const double *sdlog);
void pomp_lanes_score_gamma(double *out, pomp_mask mask, const double *x, const double *shape,
                            const double *scale);
void pomp_lanes_score_poisson(double *out, pomp_mask mask, const double *x, const double *mean);
void pomp_lanes_score_binomial(double *out, pomp_mask mask, const double *x, const double *size,
                               const double *prob);
void pomp_lanes_score_negBinomial(double *out, pomp_mask mask, const double *x, const double *size,
                                  const double *mu);

/* JavaScript's meaning, as in javascript.h. */
static inline pomp_vector pomp_v_round(pomp_vector x) {
  pomp_vector below = pomp_v_floor(x), rounded = below + POMP_ONES(x - below >= 0.5);
  return (pomp_vector)((pomp_words)rounded | ((pomp_words)x & (1ULL << 63)));
}

static inline pomp_vector pomp_v_max(pomp_vector a, pomp_vector b) {
  pomp_vector tie = (pomp_vector)((pomp_words)a & (pomp_words)b);
  return POMP_SELECT(a == b, tie, POMP_SELECT((a > b) | (a != a), a, b));
}

static inline pomp_vector pomp_v_min(pomp_vector a, pomp_vector b) { return -pomp_v_max(-a, -b); }

#endif
