#include "truncated.h"

#include <float.h>

/* Log odds this close may have lost digits in their difference. */
#define CLOSE_ODDS 1e-2
/* Where a log density varies by less than this, Simpson's rule is exact to 1e-11. */
#define FLAT 1e-5

/* The log of the probability from a to b by Simpson's rule, where that is the better; or else NaN.
 */
static double log_flat(const pomp_law *law, double a, double b, double from, double to) {
  if (is_discrete(law) || !(to - from < CLOSE_ODDS)) return NAN;
  double middle = log_density(law, a / 2 + b / 2);
  double left = log_density(law, a) - middle, right = log_density(law, b) - middle;
  if (!(fabs(left) < FLAT && fabs(right) < FLAT)) return NAN;
  return middle + log((b - a) * (exp(left) + 4 + exp(right)) / 6);
}

/* The log of the probability from a to b, which have the log odds `from` and `to`. */
static double log_between(const pomp_law *law, double a, double b, double from, double to) {
  double flat = log_flat(law, a, b, from, to);
  if (flat == flat) return flat;
  return to > from ? log_chance(to) + log_chance(-from) + log(-expm1(from - to)) : -HUGE_VAL;
}

static truncated truncated_of(pomp_law law) {
  const outline whole = outline_of(&law);
  const int discrete = is_discrete(&law);
  truncated t = {.law = law, .log_mass = NAN};
  t.min = fmax(whole.min, discrete ? ceil(law.lower) : law.lower);
  t.max = fmin(whole.max, discrete ? floor(law.upper) : law.upper);
  if (!whole.is_accepted || !(law.lower <= law.upper) || t.min > t.max) return t;
  t.from = log_odds(&law, t.min - discrete);
  // A continuous distribution that has shrunk to the point `min` is kept too.
  if (t.from == HUGE_VAL && whole.mean >= t.min) t.from = -HUGE_VAL;
  t.to = log_odds(&law, t.max);
  double log_mass = log_between(&law, t.min, t.max, t.from, t.to);
  if (log_mass > -HUGE_VAL) t.log_mass = log_mass;
  return t;
}

static double share_below(const truncated *t, double x) {
  if (x < t->min || x >= t->max) return x >= t->max;
  return exp(log_between(&t->law, t->min, x, t->from, log_odds(&t->law, x)) - t->log_mass);
}

static double share_above(const truncated *t, double x) {
  if (x >= t->max) return 0;
  return exp(log_between(&t->law, x, t->max, log_odds(&t->law, x), t->to) - t->log_mass);
}

static double log_sum(double a, double b) { return fmax(a, b) + log1p(exp(-fabs(a - b))); }

static double quantile_of(const truncated *t, double p) {
  const pomp_law *law = &t->law;
  if (p == 0 || p == 1) return p == 0 ? t->min : t->max;
  double x = t->min + p * (t->max - t->min);
  if (law->family == POMP_LAW_uniform) return x;
  if (!isnan(log_flat(law, t->min, t->max, t->from, t->to))) {
    for (int i = 0; i < 2; i++)
      x += (p - share_below(t, x)) * exp(t->log_mass - log_density(law, x));
    return fmin(t->max, fmax(t->min, x));
  }
  // For a count, p is eased by its rounding error, so that the quantile of cdf(k) is k.
  if (is_discrete(law)) p *= 1 - DBL_EPSILON;
  double below = log_sum(log_chance(t->from), log(p) + t->log_mass);
  double above = log_sum(log_chance(-t->to), log1p(-p) + t->log_mass);
  return invert(law, below - above, t->min, t->max);
}

double pomp_law_logMass(pomp_law law) { return truncated_of(law).log_mass; }

double pomp_law_cdf(pomp_law law, double x) {
  const truncated t = truncated_of(law);
  if (isnan(t.log_mass) || isnan(x)) return NAN;
  if (law.family == POMP_LAW_uniform && x > t.min && x < t.max)
    return (x - t.min) / (t.max - t.min);
  double below = share_below(&t, x);
  return below <= 0.5 ? below : 1 - share_above(&t, x);
}

double pomp_law_quantile(pomp_law law, double p) {
  const truncated t = truncated_of(law);
  return !isnan(t.log_mass) && p >= 0 && p <= 1 ? quantile_of(&t, p) : NAN;
}
