/* Log densities across lanes. */
#include <string.h>

#include "../scalar/special.h"
#include "elementary.h"
#include "ordinary.h"
#include "saddle-point.h"

/* Up to this, rounding a mean costs a log density no more than 1e-11 of 1 plus its size. */
#define LARGEST_COUNT 1e9

#define IS_COUNT(x) (((x) >= 0.0) & ((x) <= LARGEST_COUNT) & ((x) + 0x1p52 - 0x1p52 == (x)))
/* A product or a ratio of three such numbers is still a normal number. */
#define IS_MODERATE(x) (((x) > 1e-80) & ((x) < 1e80))

/* Returns at once if the observation is missing in every lane, and no argument is refused. */
#define SKIP_IF_MISSING(accepts)                                    \
  if (!mask) return;                                                \
  if (isnan(x[__builtin_ctzll(mask)])) {                            \
    LANES_WHERE(missing, mask, (AT(x, i) != AT(x, i)) & (accepts)); \
    memcpy(out, x, sizeof(pomp_column));                            \
    if (missing == mask) return;                                    \
  }

/* Gives the lanes whose arguments are ordinary. */
static pomp_mask score_normals(double *out, const double *x, const double *mean, const double *sd,
                               int n) {
  pomp_mask ordinary = 0;
  EACH(i, n) {
    pomp_vector gap = AT(x, i) - AT(mean, i), z = gap / AT(sd, i);
    ordinary |= BITS((pomp_v_abs(gap) < HUGE_VAL) & IS_NORMAL(AT(sd, i)), i);
    AT(out, i) = -0.5 * z * z - LOG_SQRT_2PI;
  }
  add_logs(out, -1, sd, n);
  return ordinary;
}

void pomp_lanes_score_normal(double *out, pomp_mask mask, const double *x, const double *mean,
                             const double *sd) {
  SKIP_IF_MISSING(ACCEPTS_normal(AT(mean, i), AT(sd, i)));
  pomp_mask ordinary = score_normals(out, x, mean, sd, span_of(mask));
  ONE_BY_ONE(out, mask & ~ordinary, pomp_score_normal(x[i], mean[i], sd[i]));
}

void pomp_lanes_score_logNormal(double *out, pomp_mask mask, const double *x, const double *meanlog,
                                const double *sdlog) {
  SKIP_IF_MISSING(ACCEPTS_logNormal(AT(meanlog, i), AT(sdlog, i)));
  pomp_column logs;
  int n = span_of(mask);
  if (is_shared(x, n))
    pomp_lanes_fill(logs, log(x[0]));
  else
    pomp_lanes_log(logs, x, n);
  pomp_mask ordinary = score_normals(out, logs, meanlog, sdlog, n);
  EACH(i, n) AT(out, i) -= AT(logs, i);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_score_logNormal(x[i], meanlog[i], sdlog[i]));
}

static void add_poisson_terms(double *out, const double *x, const double *mean, int n) {
  add_peaks(out, -1, x, n);
  subtract_deviances(out, x, mean, n);
}

void pomp_lanes_score_gamma(double *out, pomp_mask mask, const double *x, const double *shape,
                            const double *scale) {
  SKIP_IF_MISSING(ACCEPTS_gamma(AT(shape, i), AT(scale, i)));
  pomp_column scaled, ratio;
  pomp_mask ordinary = 0;
  int n = span_of(mask);
  EACH(i, n) {
    pomp_vector a = AT(shape, i);
    ordinary |= BITS(
        IS_MODERATE(AT(x, i)) & IS_MODERATE(AT(scale, i)) & (a > 1e-80) & (a <= LARGEST_COUNT), i);
    AT(scaled, i) = AT(x, i) / AT(scale, i);
    AT(ratio, i) = a / AT(x, i);
  }
  take_logs(out, ratio, n);
  add_poisson_terms(out, shape, scaled, n);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_score_gamma(x[i], shape[i], scale[i]));
}

void pomp_lanes_score_poisson(double *out, pomp_mask mask, const double *x, const double *mean) {
  SKIP_IF_MISSING(ACCEPTS_poisson(AT(mean, i)));
  LANES_WHERE(ordinary, mask, IS_COUNT(AT(x, i)) & IS_MODERATE(AT(mean, i)));
  pomp_lanes_fill(out, 0);
  add_poisson_terms(out, x, mean, span_of(mask));
  ONE_BY_ONE(out, mask & ~ordinary, pomp_score_poisson(x[i], mean[i]));
}

/* log((x + y)! / (x! y!) p^x q^y), where `size` is x + y and the means are size p and size q. */
static void set_binomial_terms(double *out, const double *x, const double *y, const double *size,
                               const double *mean_x, const double *mean_y, int n) {
  pomp_lanes_fill(out, 0);
  add_peaks(out, 1, size, n);
  add_peaks(out, -1, y, n);
  add_poisson_terms(out, x, mean_x, n);
  subtract_deviances(out, y, mean_y, n);
}

void pomp_lanes_score_binomial(double *out, pomp_mask mask, const double *x, const double *size,
                               const double *prob) {
  SKIP_IF_MISSING(ACCEPTS_binomial(AT(size, i), AT(prob, i)));
  pomp_column y, mean_x, mean_y;
  pomp_mask ordinary = 0;
  int n = span_of(mask);
  EACH(i, n) {
    pomp_vector trials = AT(size, i), p = AT(prob, i);
    ordinary |= BITS(IS_COUNT(AT(x, i)) & IS_COUNT(trials) & (p > 1e-80) & (p < 1.0), i);
    AT(y, i) = trials - AT(x, i);
    AT(mean_x, i) = trials * p;
    AT(mean_y, i) = trials * (1.0 - p);
  }
  set_binomial_terms(out, x, y, size, mean_x, mean_y, n);
  EACH(i, n) AT(out, i) = SELECT(AT(y, i) < 0.0, pomp_v_all(-HUGE_VAL), AT(out, i));
  ONE_BY_ONE(out, mask & ~ordinary, pomp_score_binomial(x[i], size[i], prob[i]));
}

void pomp_lanes_score_negBinomial(double *out, pomp_mask mask, const double *x, const double *size,
                                  const double *mu) {
  SKIP_IF_MISSING(ACCEPTS_negBinomial(AT(size, i), AT(mu, i)));
  pomp_column total, mean_x, mean_y, share;
  pomp_mask ordinary = 0;
  int n = span_of(mask);
  EACH(i, n) {
    pomp_vector r = AT(size, i), m = AT(mu, i), sum = AT(x, i) + r, factor = sum / (m + r);
    ordinary |= BITS(IS_COUNT(AT(x, i)) & (r > 1e-80) & (r < 1e15) & IS_MODERATE(m), i);
    AT(total, i) = sum;
    AT(mean_x, i) = m * factor;
    AT(mean_y, i) = r * factor;
    AT(share, i) = r / sum;
  }
  set_binomial_terms(out, x, size, total, mean_x, mean_y, n);
  add_logs(out, 1, share, n);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_score_negBinomial(x[i], size[i], mu[i]));
}
