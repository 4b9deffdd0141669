/*
 * Poisson and binomial draws, by inversion: of a uniform when the mean is small, and otherwise of
 * Phi(w) for a normal w. Neither needs set-up, and in a model the arguments change with each draw.
 */
#include <math.h>

#include "count-table.h"
#include "samplers.h"
#include "special.h"

/* The least mean for which `by_expansion` has a bound on its error. */
#define EXPANSION_FROM 2

/* expm1 of a hazard. Within the table its series is quicker than the library's function. */
static inline double odds_of(double h) {
  if (h >= TABLE_HAZARD) return expm1(h);
  double z = h * h, w = z * z;
  double low = (1.0 / 2 + h * (1.0 / 6)) + z * (1.0 / 24 + h * (1.0 / 120));
  double middle = (1.0 / 720 + h * (1.0 / 5040)) + z * (1.0 / 40320 + h * (1.0 / 362880));
  double high = (1.0 / 3628800 + h * (1.0 / 39916800)) + z * (1.0 / 479001600);
  return h + z * (low + w * (middle + w * high));
}

/* The terms are over P(0), so that they need not wait for its exponential. */
__attribute__((noinline)) double pomp_search(double u, double decay, double size, double hazard,
                                             int least) {
  double odds = odds_of(hazard), a = odds > 0 ? size * odds : decay, term = 1, sum = 1;
  for (int j = 0; j < least; j++) sum += term *= (a - odds * j) * (1.0 / (j + 1));
  double target = u * exp(decay);
  // Nearly always one of two counts, and no branch has to guess which.
  int k = least + (target > sum);
  for (int j = least;; k++, j++) {
    sum += term *= (a - odds * j) * (1.0 / (j + 1));
    // Rounding can leave the total just short, so the search ends where the tail does.
    if (target <= sum || term < 1e-18) return k < size ? k : size;
  }
}

/* Adds up probabilities. By Chernoff's bound, less than 3e-18 lies below the start. */
__attribute__((noinline)) static double by_summation(double w, double mean, double size, double p) {
  double u = 0.5 * erfc(-w * M_SQRT1_2), q = 1 - p;
  double k = mean < 81 ? 0 : floor(mean - 9 * sqrt(mean)), a = mean / q, odds = p / q;
  double mass = exp(p == 0 ? pomp_log_poisson(k, mean) : pomp_log_binomial(k, size - k, p, q));
  while (u > mass && k < size && (mass > 1e-18 || k < mean)) {
    u -= mass;
    mass *= (a - odds * k) / (k + 1);
    k++;
  }
  return k;
}

/*
 * The quantile is the floor of a smooth function of w (Giles 2016). The expansion and its bound are
 * those of `quantileByExpansion` in src/random/samplers/count-quantile.ts. For a Poisson, p is 0.
 */
static inline double by_expansion(pomp_generator *g, double mean, double size, double p) {
  double w = pomp_normal(g), w2 = w * w;
  double variance = mean * (1 - p), inverse = 1 / variance, pq = p * (1 - p);
  double shift = (2 + 2 * p + (1 - 2 * p) * w2) * (1.0 / 6);
  double bend = (14 * pq - 2 - (1 + 2 * pq) * w2) * (1.0 / 72);
  double x = mean + shift + sqrt(variance) * (w + w * bend * inverse);
  double error = (2.2 + w2 + w2 * w2) * (1.0 / 88) * inverse, k = floor(x + error);
  if (__builtin_expect(k <= x - error && k >= 0 && k <= size, 1)) return k;
  return by_summation(w, mean, size, p);
}

double pomp_poisson(pomp_generator *g, double mean) {
  return mean < TABLE_DECAY ? by_table(g, mean, HUGE_VAL, 0) : by_expansion(g, mean, HUGE_VAL, 0);
}

/* -log(1 - p), which is 2 artanh(s). */
static inline double hazard_of(double p) {
  if (p > 0.0625) return -log1p(-p);
  double s = p / (2 - p), z = s * s;
  return s * ((2 + z * (2.0 / 3)) + z * z * (2.0 / 5 + z * (2.0 / 7 + z * (2.0 / 9))));
}

/* For p up to one half. */
static double rarer_outcomes(pomp_generator *g, double size, double p) {
  double mean = size * p;
  if (mean >= TABLE_DECAY) return by_expansion(g, mean, size, p);
  double hazard = hazard_of(p), decay = size * hazard;
  if (decay < TABLE_DECAY && hazard < TABLE_HAZARD) return by_table(g, decay, size, hazard);
  if (mean >= EXPANSION_FROM) return by_expansion(g, mean, size, p);
  return pomp_search(next_uniform(g), decay, size, hazard, 0);
}

double pomp_binomial(pomp_generator *g, double size, double prob) {
  return prob > 0.5 ? size - rarer_outcomes(g, size, 1 - prob) : rarer_outcomes(g, size, prob);
}

double pomp_decays(pomp_generator *g, double size, double hazard) {
  double decay = size * hazard;
  // Much of a simulation is often spent with a compartment empty.
  if (decay == 0) return 0;
  if (decay < TABLE_DECAY && hazard < TABLE_HAZARD) return by_table(g, decay, size, hazard);
  return pomp_binomial(g, size, -expm1(-hazard));
}
