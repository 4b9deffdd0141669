/*
 * R's `p` functions, and `qnorm`. Each works out the logarithm of the smaller tail, so that both
 * tails keep their accuracy far out. The series and continued fractions are 6.5.29, 6.5.31 and
 * 26.5.8 of Abramowitz and Stegun, evaluated by Lentz's method.
 */
#include <float.h>
#include <pomp/r-names.h>

#include "../scalar/arguments.h"
#include "../scalar/special.h"

typedef struct {
  double log;
  int is_lower;
} tail;

static const tail NONE_BELOW = {-HUGE_VAL, 1}, NONE_ABOVE = {-HUGE_VAL, 0};

static double probability(tail known, int lower_tail, int log_p) {
  if (known.is_lower == (lower_tail != 0)) return log_p ? known.log : exp(known.log);
  return log_p ? logspace_sub(0, known.log) : 0 - expm1(known.log);
}

static tail normal_tail(double z) {
  double far = fabs(z), r = 1 / (z * z);
  if (far < 35) return (tail){log(0.5 * erfc(far / sqrt(2))), z < 0};
  double series = -r * (1 - 3 * r * (1 - 5 * r * (1 - 7 * r * (1 - 9 * r))));
  return (tail){-0.5 * z * z - log(far) - LOG_SQRT_2PI + log1p(series), z < 0};
}

typedef struct {
  double value, c, d;
} fraction;

/* Appends a / (b + ...), and tells whether the value has settled. */
static int extend(fraction *f, double a, double b) {
  f->d = b + a * f->d;
  f->c = b + a / f->c;
  f->d = 1 / (f->d == 0 ? 1e-300 : f->d);
  if (f->c == 0) f->c = 1e-300;
  f->value *= f->c * f->d;
  return !(fabs(f->c * f->d - 1) > 2 * DBL_EPSILON);
}

/* The terms needed grow as the root of the arguments; beyond this a call would seem to hang. */
static void check_terms(double terms) {
  if (terms > 1e8) pomp_error("a p function's arguments are too large for it to converge");
}

static tail gamma_tail(double x, double shape) {
  if (x != x) return (tail){x, 1};
  if (x <= 0) return NONE_BELOW;
  if (x == HUGE_VAL || shape == 0) return NONE_ABOVE;
  double front = pomp_log_poisson(shape, x);
  if (x < shape + 1) {
    double sum = 1, term = 1;
    for (double n = 1; term > sum * DBL_EPSILON / 64; check_terms(n++)) {
      sum += term *= x / (shape + n);
    }
    return (tail){fmin(front + log(sum), 0), 1};
  }
  fraction f = {x + 1 - shape, x + 1 - shape, 0};
  for (double n = 1; !extend(&f, n * (shape - n), x + 2 * n + 1 - shape);) check_terms(n++);
  return (tail){front + log(shape / f.value), 0};
}

static tail flipped(tail t) { return (tail){t.log, !t.is_lower}; }

/* `y` is 1 - x, which a caller often knows more exactly. */
static tail beta_tail(double x, double y, double a, double b) {
  if (x <= 0) return NONE_BELOW;
  if (y <= 0) return NONE_ABOVE;
  if (x * (b + 1) > y * (a + 1)) return flipped(beta_tail(y, x, b, a));
  fraction f = {1, 1, 0};
  for (double m = 0;; check_terms(m++)) {
    int odd = extend(&f, -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1)), 1);
    int even = extend(&f, (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2)), 1);
    if (odd && even) break;
  }
  return (tail){fmin(pomp_log_binomial(a, b, x, y) + log(b / (a + b) / f.value), 0), 1};
}

/* A count that rounding has left just short of a whole number is that number. */
static double whole_part(double x) { return floor(x + 1e-7); }

#define P_FUNCTION(name, accepts, known, ...)                                             \
  double name(double x, DOUBLES(__VA_ARGS__), int lower_tail, int log_p) {                \
    REQUIRE(accepts, x, __VA_ARGS__);                                                     \
    if (x != x) return x;                                                                 \
    return probability(isinf(x) ? (tail){-HUGE_VAL, x < 0} : (known), lower_tail, log_p); \
  }
#define DOUBLES(...) THIRD(__VA_ARGS__, TWO_DOUBLES, ONE_DOUBLE, )(__VA_ARGS__)
#define THIRD(a, b, c, ...) c
#define ONE_DOUBLE(a) double a
#define TWO_DOUBLES(a, b) double a, double b

static tail scaled_normal_tail(double x, double mean, double sd) {
  return sd > 0 ? normal_tail((x - mean) / sd) : x < mean ? NONE_BELOW : NONE_ABOVE;
}

static tail uniform_tail(double x, double min, double max) {
  if (x >= max) return NONE_ABOVE;
  return x <= min ? NONE_BELOW
                  : (tail){log(fmin(x - min, max - x) / (max - min)), x - min < max - x};
}

static tail weibull_tail(double z, double shape) {
  return z <= 0 ? NONE_BELOW : (tail){-pow(z, shape), 0};
}

static tail student_tail(double z, double df) {
  if (df > 1e15) return normal_tail(z);
  double ratio = z * z / df;
  tail both = beta_tail(1 / (1 + ratio), 1 / (1 + 1 / ratio), df / 2, 0.5);
  return (tail){probability(both, 1, 1) - log(2), z < 0};
}

static tail poisson_tail(double k, double mean) {
  return k < 0 ? NONE_BELOW : flipped(gamma_tail(mean, k + 1));
}

static tail binomial_tail(double k, double size, double prob) {
  return k < 0 ? NONE_BELOW : k >= size ? NONE_ABOVE : beta_tail(1 - prob, prob, size - k, k + 1);
}

static tail negative_binomial_tail(double k, double size, double mu) {
  if (k < 0 || size == HUGE_VAL) return poisson_tail(k, mu);
  return beta_tail(size / (size + mu), mu / (size + mu), size, k + 1);
}

P_FUNCTION(punif, ACCEPTS_uniform(min, max), uniform_tail(x, min, max), min, max)
P_FUNCTION(pnorm, ACCEPTS_normal(mean, sd), scaled_normal_tail(x, mean, sd), mean, sd)
P_FUNCTION(plnorm, ACCEPTS_logNormal(meanlog, sdlog),
           x > 0 ? scaled_normal_tail(log(x), meanlog, sdlog) : NONE_BELOW, meanlog, sdlog)
P_FUNCTION(pexp, IS_POSITIVE(scale), weibull_tail(x / scale, 1), scale)
P_FUNCTION(pweibull, IS_POSITIVE(shape) & IS_POSITIVE(scale), weibull_tail(x / scale, shape), shape,
           scale)
P_FUNCTION(pgamma, IS_FROM_ZERO(shape) & IS_POSITIVE(scale), gamma_tail(x / scale, shape), shape,
           scale)
P_FUNCTION(pchisq, IS_FROM_ZERO(df), gamma_tail(x / 2, df / 2), df)
P_FUNCTION(pbeta, ACCEPTS_beta(a, b), beta_tail(x, 1 - x, a, b), a, b)
P_FUNCTION(pt, df > 0, student_tail(x, df), df)
P_FUNCTION(pcauchy, IS_REAL(location) & IS_POSITIVE(scale),
           ((tail){log(atan2(scale, fabs(x - location)) / PI), x < location}), location, scale)
P_FUNCTION(plogis, IS_REAL(location) & IS_POSITIVE(scale),
           ((tail){-log1pexp(fabs(x - location) / scale), x < location}), location, scale)
P_FUNCTION(ppois, ACCEPTS_poisson(mean), poisson_tail(whole_part(x), mean), mean)
P_FUNCTION(pbinom, ACCEPTS_binomial(size, prob), binomial_tail(whole_part(x), size, prob), size,
           prob)
P_FUNCTION(pgeom, prob > 0 && prob <= 1,
           whole_part(x) < 0 ? NONE_BELOW : ((tail){(whole_part(x) + 1) * log1p(-prob), 0}), prob)
P_FUNCTION(pnbinom, IS_POSITIVE(size) && prob > 0 && prob <= 1,
           negative_binomial_tail(whole_part(x), size, size *(1 - prob) / prob), size, prob)
P_FUNCTION(pnbinom_mu, ACCEPTS_negBinomial(size, mu),
           negative_binomial_tail(whole_part(x), size, mu), size, mu)

/*
 * Newton's method on the log of the smaller tail, which is concave, from a point beyond the root.
 */
double qnorm(double p, double mean, double sd, int lower_tail, int log_p) {
  double target = log_p ? p : log(p);
  REQUIRE(ACCEPTS_normal(mean, sd) && (target <= 0 || p != p), p, mean, sd);
  int is_lower = lower_tail != 0;
  if (target > -log(2)) {
    target = log_p ? logspace_sub(0, p) : log1p(-p);
    is_lower = !is_lower;
  }
  double z = sqrt(-2 * target), step = 1;
  for (int i = 0; i < 50 && z < 1e100 && fabs(step) > 1e-15 * z; i++) {
    double at = normal_tail(z).log;
    // The slope is minus the hazard, which far out is z itself.
    step = (at - target) * (z > 1e4 ? 1 / z : exp(at + 0.5 * z * z + LOG_SQRT_2PI));
    z = fmax(z + step, 0);
  }
  return isinf(z) ? (is_lower ? -z : z) : mean + sd * (is_lower ? -z : z);
}
