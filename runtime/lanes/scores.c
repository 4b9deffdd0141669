/* Log densities across lanes. */
#include <float.h>

#include "../scalar/special.h"
#include "elementary.h"
#include "ordinary.h"

/* Up to this count, x log(mean) is small enough to leave a log density eleven decimal places. */
#define LARGEST_PLAIN 20000

#define IS_NORMAL(x) (((x) >= DBL_MIN) & ((x) <= DBL_MAX))

void pomp_lanes_score_normal(double *out, pomp_mask mask, const double *x, const double *mean,
                             const double *sd) {
  LANES_WHERE(ordinary, mask, IS_REAL(AT(x, i)) & IS_REAL(AT(mean, i)) & IS_NORMAL(AT(sd, i)));
  EACH(i, span_of(mask)) {
    pomp_vector z = (AT(x, i) - AT(mean, i)) / AT(sd, i);
    AT(out, i) = -0.5 * z * z - v_log(AT(sd, i)) - LOG_SQRT_2PI;
  }
  ONE_BY_ONE(out, mask & ~ordinary, pomp_score_normal(x[i], mean[i], sd[i]));
}

/* The first active lane's value, which as a rule all share: an observation, or a parameter. */
static double first_of(const double *column, pomp_mask mask) {
  return mask ? column[__builtin_ctzll(mask)] : NAN;
}

static int is_plain_count(double x) { return IS_SIZE(x) && x <= LARGEST_PLAIN; }

void pomp_lanes_score_poisson(double *out, pomp_mask mask, const double *x, const double *mean) {
  double k = first_of(x, mask);
  LANES_WHERE(ordinary, is_plain_count(k) ? mask : 0, (AT(x, i) == k) & IS_NORMAL(AT(mean, i)));
  double factorial = ordinary ? pomp_log_factorial(k) : 0;
  EACH(i, span_of(ordinary)) AT(out, i) = k * v_log(AT(mean, i)) - AT(mean, i) - factorial;
  ONE_BY_ONE(out, mask & ~ordinary, pomp_score_poisson(x[i], mean[i]));
}

/* Each is the score at a mean of its own count, which is known exactly, plus a difference. */
void pomp_lanes_score_negBinomial(double *out, pomp_mask mask, const double *x, const double *size,
                                  const double *mu) {
  double k = first_of(x, mask), r = first_of(size, mask), centre = k > 0 ? k : 1;
  int is_plain = is_plain_count(k) && r > 1e-100 && r <= LARGEST_PLAIN;
  LANES_WHERE(ordinary, is_plain ? mask : 0,
              (AT(x, i) == k) & (AT(size, i) == r) & (AT(mu, i) > 1e-100) & (AT(mu, i) < 1e100));
  double peak = ordinary ? pomp_score_negBinomial(k, r, centre) : 0;
  EACH(i, span_of(ordinary)) {
    pomp_vector m = AT(mu, i);
    AT(out, i) = peak + k * v_log(m / centre) - (k + r) * v_log((m + r) / (centre + r));
  }
  ONE_BY_ONE(out, mask & ~ordinary, pomp_score_negBinomial(x[i], size[i], mu[i]));
}
