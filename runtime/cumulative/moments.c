/* As src/random/cumulative/moments.ts, which explains the sums and the quadrature. */
#include "truncated.h"

/* The probability on one side of the median, and the first two moments of the distance from it. */
typedef struct {
  double mass, first, second;
} side;

#define NEGLIGIBLE 1e-17
#define BLOCKS 4096
#define STEP 0.125
#define FAR 1e120

static side sum_side(const truncated *t, double median, int sign, double reach) {
  side s = {0, 0, 0};
  for (double from = sign < 0; from <= reach;) {
    double half = floor(fmin(from, reach - from) / BLOCKS);
    double distance = from + half, width = 2 * half + 1;
    double term = width * exp(log_density(&t->law, median + sign * distance) - t->log_mass);
    double square = term * distance * distance;
    s = (side){s.mass + term, s.first + term * distance, s.second + square};
    if (distance > 1 && !(square * distance > NEGLIGIBLE * s.second)) break;
    from += width;
  }
  return s;
}

static double geometric_rest(double term, double before) {
  if (term == 0) return 0;
  return term < before * (1 - 1e-9) ? term * (term / (before - term)) : HUGE_VAL;
}

static side integrate_side(const truncated *t, double median, int sign, double reach) {
  side s = {0.5, 0, 0};
  if (reach == 0) return s;
  const double scale = fabs(quantile_of(t, 0.5 + 0.25 * sign) - median);
  const double origin = log(fmax(scale, 1e-300));
  double last_term = 0, last_square = 0;
  for (double v = -3.5;; v += STEP) {
    double stretch = exp(origin + v - exp(-v)), room = 1 / (1 + stretch / reach);
    double distance = stretch * room;
    double tail = (sign < 0 ? share_below : share_above)(t, median + sign * distance);
    double term = STEP * (1 + exp(-v)) * room * distance * tail, square = 2 * distance * term;
    s.first += term;
    s.second += square;
    if (v > 0 && !(term > NEGLIGIBLE * s.first || square > NEGLIGIBLE * s.second)) return s;
    if (reach == HUGE_VAL && distance > FAR * fmax(1, scale)) {
      s.first += geometric_rest(term, last_term);
      s.second += geometric_rest(square, last_square);
      return s;
    }
    last_term = term, last_square = square;
  }
}

static double moment_of(pomp_law law, int is_variance) {
  const truncated t = truncated_of(law);
  if (isnan(t.log_mass)) return NAN;
  const double median = quantile_of(&t, 0.5);
  side (*const add_up)(const truncated *, double, int, double) =
      is_discrete(&law) ? sum_side : integrate_side;
  const side below = add_up(&t, median, -1, median - t.min);
  const side above = add_up(&t, median, 1, t.max - median);
  const double mass = below.mass + above.mass, shift = (above.first - below.first) / mass;
  const double square = (below.second + above.second) / mass;
  if (!is_variance) return median + shift;
  return square < HUGE_VAL ? fmax(0, square - shift * shift) : square;
}

double pomp_law_mean(pomp_law law) { return moment_of(law, 0); }
double pomp_law_variance(pomp_law law) { return moment_of(law, 1); }
