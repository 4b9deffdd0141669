#include "count-attempts.h"

#include "../scalar/special.h"
#include "elementary.h"
#include "hats.h"
#include "streams.h"

#define STEPS_A_PASS 4

/*
 * Walks up from P(0) = `mass`, where P(k) = P(k - 1) (a / k - s). All lanes are at the same k, so
 * they share one division. Gives the lanes that rounding left without an answer.
 */
static pomp_mask walk(double *draws, double *mass, const double *a, const double *s, int n) {
  pomp_column rest;
  pomp_mask walking = 1;
  fill_uniform(rest, n);
  EACH(i, n) AT(draws, i) = pomp_v_all(0);
  for (double k = 1; walking && k < INVERSION_END; k += STEPS_A_PASS) {
    double inverse[STEPS_A_PASS] = {1 / k, 1 / (k + 1), 1 / (k + 2), 1 / (k + 3)};
    walking = 0;
    EACH(i, n) {
      pomp_vector u = AT(rest, i), p = AT(mass, i), count = AT(draws, i);
#pragma GCC unroll 4
      for (int step = 0; step < STEPS_A_PASS; step++) {
        u -= p;
        count += POMP_ONES(u > 0.0);
        p *= AT(a, i) * inverse[step] - AT(s, i);
      }
      walking |= BITS(u > 0.0, i);
      AT(rest, i) = u;
      AT(mass, i) = p;
      AT(draws, i) = count;
    }
  }
  return walking;
}

static pomp_mask invert_poisson(double *draws, const double *mean, const double *unused,
                                const subset *s) {
  (void)unused;
  static const pomp_column zeros = {0};
  pomp_column mass;
  EACH(i, s->n) AT(mass, i) = v_exp(-AT(mean, i));
  return walk(draws, mass, mean, zeros, s->n);
}

static pomp_mask invert_binomial(double *draws, const double *size, const double *prob,
                                 const subset *s) {
  pomp_column mass, a, odds;
  EACH(i, s->n) {
    pomp_vector n = AT(size, i), p = AT(prob, i), q = 1.0 - p, inverse = 1.0 / q;
    AT(mass, i) = n * (v_log(q) + ((1.0 - q) - p) * inverse);
    AT(odds, i) = p * inverse;
    AT(a, i) = (n + 1.0) * AT(odds, i);
  }
  EACH(i, s->n) AT(mass, i) = v_exp(AT(mass, i));
  pomp_mask rejected = walk(draws, mass, a, odds, s->n);
  EACH(i, s->n) rejected |= BITS(AT(draws, i) > AT(size, i), i);
  return rejected;
}

/* For whole numbers from 1 up. */
static pomp_vector v_stirling_error(pomp_vector x) {
  pomp_vector r = 1.0 / x, error = STIRLING_SERIES(r, r * r);
  POMP_EACH_LANE(i, BITS((x < STIRLING_FROM) & (x >= 1.0), 0)) {
    error[i] = pomp_stirling_errors[(int)x[i]];
  }
  return error;
}

/* By way of P(k + 1), which has no special case at 0. */
static pomp_vector v_log_poisson(pomp_vector k, pomp_vector mean) {
  pomp_vector next = k + 1.0, gap = next - mean;
  return gap - k * v_log1p(gap / mean) - 0.5 * v_log(next) - v_stirling_error(next) - LOG_SQRT_2PI;
}

/* log(P(k) / P(mode)), from Stirling's formula for each factorial. */
static pomp_vector v_log_binomial_ratio(pomp_vector k, pomp_vector n, pomp_vector p) {
  pomp_vector mode = pomp_v_floor((n + 1.0) * p), gap = k - mode;
  pomp_vector x = mode + 1.0, y = n - mode + 1.0, kx = k + 1.0, ky = n - k + 1.0;
  pomp_vector errors =
      v_stirling_error(x) + v_stirling_error(y) - v_stirling_error(kx) - v_stirling_error(ky);
  return gap * v_log(p * ky / ((1.0 - p) * kx)) - (x - 0.5) * v_log1p(gap / x) -
         (y - 0.5) * v_log1p(-gap / y) + errors;
}

/* The full test, for the lanes that the squeeze left undecided. A null `prob` means Poisson. */
static pomp_mask above_density(pomp_mask undecided, const double *heights, const double *draws,
                               const double *first, const double *prob) {
  if (!undecided) return 0;
  subset s;
  pomp_column spare[4];
  make_subset(&s, undecided);
  const double *height = take(&s, heights, spare[0]), *k = take(&s, draws, spare[1]);
  const double *a = take(&s, first, spare[2]), *p = prob ? take(&s, prob, spare[3]) : 0;
  pomp_mask above = 0;
  EACH(i, s.count) {
    pomp_vector density =
        p ? v_log_binomial_ratio(AT(k, i), AT(a, i), AT(p, i)) : v_log_poisson(AT(k, i), AT(a, i));
    above |= BITS(~(v_log(AT(height, i)) <= density), i);
  }
  return lanes_of(&s, above);
}

static pomp_mask reject_poisson(double *draws, const double *mean, const double *unused,
                                const subset *s) {
  (void)unused;
  pomp_column us, vs;
  pomp_mask squeezed = 0, outside = 0;
  fill_uniform(us, s->n);
  fill_uniform(vs, s->n);
  EACH(i, s->n) {
    pomp_vector b = PTRS_B(pomp_v_sqrt(AT(mean, i))), a = PTRS_A(b);
    pomp_vector u = AT(us, i) - 0.5, v = AT(vs, i), margin = 0.5 - pomp_v_abs(u);
    pomp_vector k = pomp_v_floor(HAT_OFFSET(a, b, u, margin) + AT(mean, i) + PTRS_SHIFT);
    squeezed |= BITS((margin >= SQUEEZE_MARGIN) & PTRS_SQUEEZES(v, b), i);
    outside |= BITS((k < 0.0) | ((margin < 0.013) & (v > margin)), i);
    AT(draws, i) = k;
    AT(vs, i) = v * PTRS_HEIGHT(b) / HAT_SLOPE(a, b, margin);
  }
  pomp_mask undecided = pomp_first_lanes(s->count) & ~squeezed & ~outside;
  return outside | above_density(undecided, vs, draws, mean, 0);
}

static pomp_mask reject_binomial(double *draws, const double *size, const double *prob,
                                 const subset *s) {
  pomp_column us, vs;
  pomp_mask squeezed = 0, outside = 0;
  fill_uniform(us, s->n);
  fill_uniform(vs, s->n);
  EACH(i, s->n) {
    pomp_vector p = AT(prob, i), mean = AT(size, i) * p, sd = pomp_v_sqrt(mean * (1.0 - p));
    pomp_vector b = BTRS_B(sd), a = BTRS_A(b, p);
    pomp_vector u = AT(us, i) - 0.5, v = AT(vs, i), margin = 0.5 - pomp_v_abs(u);
    pomp_vector k = pomp_v_floor(HAT_OFFSET(a, b, u, margin) + mean + BTRS_SHIFT);
    squeezed |= BITS((margin >= SQUEEZE_MARGIN) & BTRS_SQUEEZES(v, b), i);
    outside |= BITS((k < 0.0) | (k > AT(size, i)), i);
    AT(draws, i) = k;
    AT(vs, i) = v * BTRS_HEIGHT(b, sd) / HAT_SLOPE(a, b, margin);
  }
  pomp_mask undecided = pomp_first_lanes(s->count) & ~squeezed & ~outside;
  return outside | above_density(undecided, vs, draws, size, prob);
}
