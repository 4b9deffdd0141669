/*
 * Poisson and binomial draws, by inversion: of a uniform when the mean is small, and otherwise of
 * Phi(w) for a normal w. Neither needs set-up, and in a model the arguments change with each draw.
 */
#include <math.h>
#include <string.h>

#include "samplers.h"
#include "special.h"

/* The least mean for which `by_expansion` has a bound on its error. */
#define EXPANSION_FROM 2
/* The terms that a search takes with no branch, since a wrong guess costs more than they do. */
#define SURE_TERMS 5

/* expm1(i / 32) for i from -8 up. The loader fills it before any thread can call the library. */
static double growths[128];

__attribute__((constructor)) static void tabulate_growths(void) {
  for (int i = 0; i < 128; i++) growths[i] = expm1((i - 8) / 32.0);
}

/* expm1 from -1/4 to 3.5, to a few units in the last place. */
static inline double quick_expm1(double y) {
  double shifted = y * 32 + 0x1.8p52, r = y - (shifted - 0x1.8p52) * (1.0 / 32), z = r * r;
  uint64_t bits;
  memcpy(&bits, &shifted, sizeof bits);
  double coarse = growths[(uint32_t)bits + 8];
  double high = (1.0 / 24 + r * (1.0 / 120)) + z * (1.0 / 720 + r * (1.0 / 5040));
  return coarse + (1 + coarse) * ((r + z * (0.5 + r * (1.0 / 6))) + z * z * high);
}

/*
 * The count at `u`, where P(0) = exp(-decay) and P(k + 1) = P(k) (a - k odds) / (k + 1). Everything
 * is divided by P(0), so that the terms need not wait for it.
 */
static inline double by_search(double u, double decay, double a, double odds) {
  double target = u + u * quick_expm1(decay), term = 1, sum = 1;
  int k = target > sum;
#pragma GCC unroll 8
  for (int j = 0; j < SURE_TERMS; j++) {
    term *= (a - j * odds) * (1.0 / (j + 1));
    sum += term;
    k += target > sum;
  }
  // Rounding can leave the total just short, so the search ends where the tail does.
  while (__builtin_expect(target > sum && term > 1e-18, 0)) {
    term *= (a - (k - 1) * odds) / k;
    sum += term;
    k += target > sum;
  }
  return k;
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

/* P(0) is at least 1 - mean. The test pays only where its outcome can be foreseen. */
static inline int is_plainly_zero(double u, double mean) { return mean < 0.125 && u < 1 - mean; }

double pomp_poisson(pomp_generator *g, double mean) {
  if (mean >= EXPANSION_FROM) return by_expansion(g, mean, HUGE_VAL, 0);
  double u = next_uniform(g);
  return is_plainly_zero(u, mean) ? 0 : by_search(u, mean, mean, 0);
}

/* -log(1 - p), which is 2 artanh(s). */
static inline double hazard_of(double p) {
  if (p > 0.0625) return -log1p(-p);
  double s = p / (2 - p), z = s * s;
  return s * ((2 + z * (2.0 / 3)) + z * z * (2.0 / 5 + z * (2.0 / 7 + z * (2.0 / 9))));
}

static inline double at_most(double k, double size) { return k < size ? k : size; }

/* For p up to one half. */
static double rarer_outcomes(pomp_generator *g, double size, double p) {
  double mean = size * p;
  if (mean >= EXPANSION_FROM) return by_expansion(g, mean, size, p);
  double u = next_uniform(g), odds = p / (1 - p);
  if (is_plainly_zero(u, mean)) return 0;
  return at_most(by_search(u, size * hazard_of(p), size * odds, odds), size);
}

double pomp_binomial(pomp_generator *g, double size, double prob) {
  return prob > 0.5 ? size - rarer_outcomes(g, size, 1 - prob) : rarer_outcomes(g, size, prob);
}

double pomp_decays(pomp_generator *g, double size, double hazard) {
  double decay = size * hazard;
  if (decay == 0) return 0;
  if (hazard > 0.1875) return pomp_binomial(g, size, -expm1(-hazard));
  // Up to that hazard, the mean is over nine tenths of the decay.
  if (decay >= EXPANSION_FROM / 0.9) {
    double p = -quick_expm1(-hazard);
    return by_expansion(g, size * p, size, p);
  }
  double u = next_uniform(g);
  if (is_plainly_zero(u, decay)) return 0;
  double odds = quick_expm1(hazard);
  return at_most(by_search(u, decay, size * odds, odds), size);
}
