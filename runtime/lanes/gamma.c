/*
 * Marsaglia and Tsang (2000), "A simple method for generating gamma variables". With d = shape -
 * 1/3 and t = x / sqrt(9 d) for a normal x, it accepts d (1 + t)^3 with probability exp(-3 d R),
 * where R is the integral of s^3 / (1 + s) from 0 to t.
 *
 * The squeeze here is tighter than theirs. 1 / (1 + s) is convex, so it lies below its chord, and
 * R <= t^4 (1 + t / 5) / (4 (1 + t)). As exp(-y) >= 1 - y, few lanes but the rejected fail it.
 */
#include "gamma.h"

#include <math.h>

#include "../scalar/run.h"
#include "../scalar/samplers.h"
#include "elementary.h"
#include "streams.h"
#include "subset.h"

/* For t above -1, at a `rest` of 1 - u. */
#define GAMMA_SQUEEZES(rest, d, t) \
  ((rest) * (1.0 + (t)) > (d) * ((t) * (t)) * ((t) * (t)) * (0.75 + 0.15 * (t)))

static int accepts_gamma(double u, double d, double t) {
  return t > -1 && log(u) < d * (3 * log1p(t) - t * (3 - t * (1.5 - t)));
}

static void draw_gammas(double *out, pomp_mask mask, const double *shape) {
  if (!mask) return;
  pomp_column ds, ts, rests, powers;
  pomp_mask small = 0, squeezed = 0;
  int n = span_of(mask);
  // A shape below 1 is raised by 1, and its draw is then scaled down.
  EACH(i, n) {
    small |= BITS(AT(shape, i) < 1.0, i);
    AT(ds, i) = AT(shape, i) + POMP_ONES(AT(shape, i) < 1.0) - 1.0 / 3;
  }
  fill_normal(ts, n);
  fill_uniform(rests, n);
  if (is_shared(shape, n)) {
    double factor = 1 / sqrt(9 * ds[0]);
    EACH(i, n) AT(ts, i) *= factor;
  } else {
    EACH(i, n) AT(ts, i) /= pomp_v_sqrt(9.0 * AT(ds, i));
  }
  EACH(i, n) {
    pomp_vector d = AT(ds, i), t = AT(ts, i), root = 1.0 + t;
    squeezed |= BITS((root > 0.0) & GAMMA_SQUEEZES(AT(rests, i), d, t), i);
    AT(out, i) = d * root * root * root;
  }
  POMP_EACH_LANE(i, mask & ~squeezed) {
    if (accepts_gamma(1 - rests[i], ds[i], ts[i])) continue;
    out[i] = pomp_gamma(&pomp_current->generator, shape[i] + (shape[i] < 1));
  }
  if (!(small & mask)) return;
  fill_uniform(ts, n);
  take_logs(ts, ts, n);
  EACH(i, n) AT(ts, i) = SELECT(AT(shape, i) < 1.0, AT(ts, i) / AT(shape, i), pomp_v_all(0));
  pomp_lanes_exp(powers, ts, n);
  EACH(i, n) AT(out, i) *= AT(powers, i);
}
