/* Continuous draws across lanes. */
#include "elementary.h"
#include "gamma.h"
#include "ordinary.h"
#include "streams.h"

void pomp_lanes_draw_uniform(double *out, pomp_mask mask, const double *min, const double *max) {
  pomp_mask ordinary = 0;
  int n = span_of(mask);
  fill_words(out, n);
  EACH(i, n) {
    pomp_vector low = AT(min, i), width = AT(max, i) - low;
    // The width is finite only if both ends are.
    ordinary |= BITS(IS_FROM_ZERO(width), i);
    AT(out, i) = low + width * to_uniform(WORDS(out, i));
  }
  ONE_BY_ONE(out, mask & ~ordinary, pomp_draw_uniform(min[i], max[i]));
}

/* Gives the active lanes whose arguments are refused. */
static pomp_mask draw_normals(double *out, pomp_mask mask, const double *mean, const double *sd) {
  pomp_mask ordinary = 0;
  int n = span_of(mask);
  fill_normal(out, n);
  EACH(i, n) {
    pomp_vector centre = AT(mean, i), spread = AT(sd, i);
    ordinary |= BITS(ACCEPTS_normal(centre, spread), i);
    AT(out, i) = centre + spread * AT(out, i);
  }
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
  take_logs(out, out, span_of(mask));
  EACH(i, span_of(mask)) AT(out, i) /= -AT(rate, i);
  ONE_BY_ONE(out, mask & ~ordinary, pomp_draw_exponential(rate[i]));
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
