/* Continuous draws across lanes. */
#include "elementary.h"
#include "ordinary.h"
#include "streams.h"

void pomp_lanes_draw_uniform(double *out, pomp_mask mask, const double *min, const double *max) {
  LANES_WHERE(ordinary, mask, ACCEPTS_uniform(AT(min, i), AT(max, i)));
  fill_uniform(out, span_of(mask));
  EACH(i, span_of(mask)) AT(out, i) = AT(min, i) + (AT(max, i) - AT(min, i)) * AT(out, i);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_draw_uniform(min[i], max[i]));
}

/* Gives the active lanes whose arguments are refused. */
static pomp_mask draw_normals(double *out, pomp_mask mask, const double *mean, const double *sd) {
  LANES_WHERE(ordinary, mask, ACCEPTS_normal(AT(mean, i), AT(sd, i)));
  fill_normal(out, span_of(mask));
  EACH(i, span_of(mask)) AT(out, i) = AT(mean, i) + AT(sd, i) * AT(out, i);
  return mask & ~ordinary;
}

void pomp_lanes_draw_normal(double *out, pomp_mask mask, const double *mean, const double *sd) {
  ONE_BY_ONE(out, draw_normals(out, mask, mean, sd), pomp_draw_normal(mean[i], sd[i]));
}

void pomp_lanes_draw_logNormal(double *out, pomp_mask mask, const double *meanlog,
                               const double *sdlog) {
  pomp_column logs;
  ONE_BY_ONE(out, draw_normals(logs, mask, meanlog, sdlog),
             pomp_draw_logNormal(meanlog[i], sdlog[i]));
  pomp_lanes_exp(out, logs, span_of(mask));
}

void pomp_lanes_draw_exponential(double *out, pomp_mask mask, const double *rate) {
  LANES_WHERE(ordinary, mask, ACCEPTS_exponential(AT(rate, i)));
  fill_uniform(out, span_of(mask));
  EACH(i, span_of(mask)) AT(out, i) = -v_log(AT(out, i)) / AT(rate, i);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_draw_exponential(rate[i]));
}

/*
 * Marsaglia and Tsang (2000), for a shape from 1 up: the squeeze on all, the full test on the rest.
 */
static pomp_mask try_gamma(double *draws, const double *shape, const double *unused,
                           const subset *s) {
  (void)unused;
  pomp_column normals, uniforms;
  pomp_mask rejected = 0;
  fill_normal(normals, s->n);
  fill_uniform(uniforms, s->n);
  EACH(i, s->n) {
    pomp_vector d = AT(shape, i) - 1.0 / 3, x = AT(normals, i), u = AT(uniforms, i);
    pomp_vector t = x / pomp_v_sqrt(9.0 * d), root = 1.0 + t;
    AT(draws, i) = d * root * root * root;
    if (!BITS(u >= 1.0 - 0.0331 * (x * x) * (x * x), 0)) continue;
    pomp_vector bound = 0.5 * x * x + d * (3.0 * v_log1p(t) - t * (3.0 + t * (3.0 + t)));
    rejected |= BITS(~((root > 0.0) & (v_log(u) < bound)), i);
  }
  return rejected;
}

/* Of scale 1, for shapes that are finite and above 0. */
static void draw_gammas(double *out, pomp_mask mask, const double *shape) {
  pomp_column raised, logs, powers;
  int n = span_of(mask);
  LANES_WHERE(small, mask, AT(shape, i) < 1.0);
  EACH(i, n) AT(raised, i) = AT(shape, i) + POMP_ONES(AT(shape, i) < 1.0);
  pomp_lanes_fill(out, 0);
  draw_until_accepted(try_gamma, out, mask, raised, NULL);
  if (!small) return;
  fill_uniform(logs, n);
  EACH(i, n)
    AT(logs, i) = SELECT(AT(shape, i) < 1.0, v_log(AT(logs, i)) / AT(shape, i), pomp_v_all(0));
  pomp_lanes_exp(powers, logs, n);
  EACH(i, n) AT(out, i) *= AT(powers, i);
}

void pomp_lanes_draw_gamma(double *out, pomp_mask mask, const double *shape, const double *scale) {
  LANES_WHERE(ordinary, mask, IS_POSITIVE(AT(shape, i)) & IS_FROM_ZERO(AT(scale, i)));
  draw_gammas(out, ordinary, shape);
  EACH(i, span_of(ordinary)) AT(out, i) *= AT(scale, i);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_draw_gamma(shape[i], scale[i]));
}

void pomp_lanes_draw_gammaWhiteNoise(double *out, pomp_mask mask, const double *sigma,
                                     const double *dt) {
  pomp_column shape, scale;
  if (!mask) return;
  EACH(i, span_of(mask)) {
    AT(scale, i) = AT(sigma, i) * AT(sigma, i);
    AT(shape, i) = AT(dt, i) / AT(scale, i);
  }
  LANES_WHERE(ordinary, mask, (AT(sigma, i) > 0.0) & IS_POSITIVE(AT(shape, i)));
  pomp_lanes_draw_gamma(out, ordinary, shape, scale);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_draw_gammaWhiteNoise(sigma[i], dt[i]));
}
