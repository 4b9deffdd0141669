/* R's `q` functions. Those with no formula invert the `p` function, on the smaller tail's log. */
#include <pomp/r-math.h>

#include "../scalar/arguments.h"

/* The probability that is sought. */
typedef struct {
  double log_below, log_above;
  /* What rounding may have added to the smaller tail, if it was given as one minus that. */
  double slack;
} level;

static level level_of(double p, int lower_tail, int log_p) {
  double given = log_p ? p : log(p), other = log_p ? logspace_sub(0, p) : log1p(-p);
  double slack = !log_p && p > 0.5 ? DBL_EPSILON / 2 : 0;
  return lower_tail ? (level){given, other, slack} : (level){other, given, slack};
}

static int is_low(level at) { return at.log_below <= at.log_above; }
static double log_smaller(level at) { return fmin(at.log_below, at.log_above); }
static double normal_quantile(level at) { return qnorm(log_smaller(at), 0, 1, is_low(at), 1); }

/* The logarithm of one tail of a distribution with the arguments `a`. */
typedef double log_tail(double x, const double *a, int lower_tail);

/* Rises with x, and is 0 at the quantile. */
static double excess(log_tail *tail, const double *a, level at, double x) {
  return is_low(at) ? tail(x, a, 1) - at.log_below : at.log_above - tail(x, a, 0);
}

/* A positive quantile: brackets its logarithm, then closes in by the Illinois method. */
static double positive_quantile(log_tail *tail, const double *a, level at, double guess) {
  if (log_smaller(at) == -HUGE_VAL) return is_low(at) ? 0 : HUGE_VAL;
  const double least = log(DBL_MIN), most = 700;
  double u = IS_POSITIVE(guess) ? fmin(fmax(log(guess), least), most) : 0;
  double fu = excess(tail, a, at, exp(u)), v = u, fv = fu;
  for (double step = fu > 0 ? -0.02 : 0.02; fv != 0 && (fu > 0) == (fv > 0); step *= 4) {
    if (v == (step < 0 ? least : most)) return step < 0 ? 0 : HUGE_VAL;
    u = v, fu = fv;
    v = fmin(fmax(v + step, least), most);
    fv = excess(tail, a, at, exp(v));
  }
  for (int i = 0; fv != 0 && fabs(v - u) > 2 * DBL_EPSILON * fmax(1, fabs(v)); i++) {
    double w = v - fv * (v - u) / (fv - fu);
    if (w == v && IS_REAL(fu) && fabs(fv) < 1e-13 * -log_smaller(at)) break;
    // Halving makes sure of an end, and gets past a tail that has underflowed.
    if (!((w - u) * (w - v) < 0) || (i > 10 && i % 2)) w = (u + v) / 2;
    double fw = excess(tail, a, at, exp(w));
    if ((fw > 0) == (fv > 0))
      fu /= 2;
    else
      u = v, fu = fv;
    v = w, fv = fw;
  }
  return exp(v);
}

/* The least count at which the lower tail reaches the level, allowing for rounding in both. */
static double count_quantile(log_tail *tail, const double *a, level at, double mean,
                             double variance, double least, double most) {
  if (at.log_below == -HUGE_VAL || least == most) return least;
  if (variance == 0) return mean;
  if (at.log_above == -HUGE_VAL) return most;
  double allowed = 32 * DBL_EPSILON * fmax(4, -log_smaller(at));
  if (at.slack > 0) allowed += log1p(at.slack / exp(log_smaller(at)));
  double guess = floor(mean + sqrt(variance) * normal_quantile(at));
  double probe = fmin(fmax(IS_REAL(guess) ? guess : least, least), most);
  // The answer is above `low`, and at most `high`.
  double low = least - 1, high = most;
  for (double step = fmax(1, probe * DBL_EPSILON); probe > low && probe <= high; step *= 2) {
    if (excess(tail, a, at, probe) >= -allowed)
      high = probe, probe -= step;
    else
      low = probe, probe += step;
    if (probe == HUGE_VAL) return probe;
  }
  for (;;) {
    double middle = floor(low / 2 + high / 2);
    if (middle <= low || middle >= high) return high;
    if (excess(tail, a, at, middle) >= -allowed)
      high = middle;
    else
      low = middle;
  }
}

#define LOG_TAIL(name, ...)                                         \
  static double name##_tail(double x, const double *a, int lower) { \
    return name(x, __VA_ARGS__, lower, 1);                          \
  }
LOG_TAIL(pgamma, a[0], 1)
LOG_TAIL(pf, a[0], a[1])
LOG_TAIL(pt, a[0])
LOG_TAIL(ppois, a[0])
LOG_TAIL(pbinom, a[0], a[1])
LOG_TAIL(pgeom, a[0])
LOG_TAIL(pnbinom_mu, a[0], a[1])
LOG_TAIL(phyper, a[0], a[1], a[2])

/* Checks the arguments, and declares `at`. */
#define SEEK(accepts, ...)                                                     \
  REQUIRE((accepts) && !(log_p ? p > 0 : p < 0 || p > 1), p, __VA_ARGS__);     \
  if (p != p) return p;                                                        \
  level at = level_of(p, lower_tail, log_p)

double qunif(double p, double min, double max, int lower_tail, int log_p) {
  SEEK(ACCEPTS_uniform(min, max), min, max);
  double share = log_p ? exp(at.log_below) : lower_tail ? p : 1 - p;
  return min + share * (max - min);
}

double qlnorm(double p, double meanlog, double sdlog, int lower_tail, int log_p) {
  return exp(qnorm(p, meanlog, sdlog, lower_tail, log_p));
}

double qexp(double p, double scale, int lower_tail, int log_p) {
  SEEK(IS_FROM_ZERO(scale), scale);
  return scale * (0 - at.log_above);
}

double qweibull(double p, double shape, double scale, int lower_tail, int log_p) {
  SEEK(IS_POSITIVE(shape) & IS_POSITIVE(scale), shape, scale);
  return scale * pow(0 - at.log_above, 1 / shape);
}

/* The ends stay infinite whatever the scale. */
static double placed(double z, double location, double scale) {
  return isinf(z) ? z : location + scale * z;
}

double qlogis(double p, double location, double scale, int lower_tail, int log_p) {
  SEEK(ACCEPTS_normal(location, scale), location, scale);
  return placed(at.log_below - at.log_above, location, scale);
}

double qcauchy(double p, double location, double scale, int lower_tail, int log_p) {
  SEEK(ACCEPTS_normal(location, scale), location, scale);
  double small = log_p ? exp(log_smaller(at)) : fmin(p, 1 - p), z = cospi(small) / sinpi(small);
  return placed(is_low(at) ? -z : z, location, scale);
}

double qgamma(double p, double shape, double scale, int lower_tail, int log_p) {
  SEEK(IS_FROM_ZERO(shape) & IS_POSITIVE(scale), shape, scale);
  if (shape == 0) return at.log_above == -HUGE_VAL ? HUGE_VAL : 0;
  // Wilson and Hilferty's cube, or where that fails the first term of the series.
  double root = 1 - 1 / (9 * shape) + normal_quantile(at) / (3 * sqrt(shape));
  double guess = root > 0.3 ? shape * pow(root, 3) : exp((at.log_below + lgamma1p(shape)) / shape);
  return scale * positive_quantile(pgamma_tail, &shape, at, guess);
}

double qchisq(double p, double df, int lower_tail, int log_p) {
  REQUIRE(IS_FROM_ZERO(df), p, df);
  return qgamma(p, df / 2, 2, lower_tail, log_p);
}

static double f_quantile(level at, double df1, double df2) {
  double guess = exp(normal_quantile(at) * sqrt(2 / df1 + 2 / df2));
  return positive_quantile(pf_tail, (double[]){df1, df2}, at, guess);
}

double qf(double p, double df1, double df2, int lower_tail, int log_p) {
  SEEK(ACCEPTS_beta(df1, df2), df1, df2);
  return f_quantile(at, df1, df2);
}

double qbeta(double p, double a, double b, int lower_tail, int log_p) {
  SEEK(ACCEPTS_beta(a, b), a, b);
  double odds = f_quantile(at, 2 * a, 2 * b) * (a / b);
  return isinf(odds) ? 1 : odds / (1 + odds);
}

double qt(double p, double df, int lower_tail, int log_p) {
  SEEK(df > 0, df);
  double small = log_smaller(at), side = is_low(at) ? -1 : 1;
  if (df > 1e15) return normal_quantile(at);
  if (small >= -M_LN2) return 0;
  // Far out the tail is a power, and the square that `pt` takes would overflow.
  double far = sqrt(df) * exp(-(small + log(df) + lbeta(df / 2, 0.5)) / df);
  if (far > 1e100) return side * far;
  level above = {fmax(at.log_below, at.log_above), small, 0};
  return side * positive_quantile(pt_tail, &df, above, normal_quantile(above));
}

double qpois(double p, double mean, int lower_tail, int log_p) {
  SEEK(ACCEPTS_poisson(mean), mean);
  return count_quantile(ppois_tail, &mean, at, mean, mean, 0, HUGE_VAL);
}

double qbinom(double p, double size, double prob, int lower_tail, int log_p) {
  SEEK(ACCEPTS_binomial(size, prob), size, prob);
  double mean = size * prob;
  return count_quantile(pbinom_tail, (double[]){size, prob}, at, mean, mean * (1 - prob), 0, size);
}

double qgeom(double p, double prob, int lower_tail, int log_p) {
  SEEK(prob > 0 && prob <= 1, prob);
  double mean = (1 - prob) / prob;
  return count_quantile(pgeom_tail, &prob, at, mean, mean / prob, 0, HUGE_VAL);
}

double qnbinom_mu(double p, double size, double mu, int lower_tail, int log_p) {
  SEEK(ACCEPTS_negBinomial(size, mu), size, mu);
  double variance = mu + mu * mu / size;
  return count_quantile(pnbinom_mu_tail, (double[]){size, mu}, at, mu, variance, 0, HUGE_VAL);
}

double qnbinom(double p, double size, double prob, int lower_tail, int log_p) {
  REQUIRE(IS_POSITIVE(size) && prob > 0 && prob <= 1, p, size, prob);
  return qnbinom_mu(p, size, size * (1 - prob) / prob, lower_tail, log_p);
}

double qhyper(double p, double white, double black, double drawn, int lower_tail, int log_p) {
  SEEK(IS_SIZE(white) & IS_SIZE(black) & IS_SIZE(drawn) & (drawn <= white + black), white, black,
       drawn);
  double total = white + black, mean = drawn * white / total;
  double variance = mean * black / total * (total - drawn) / (total - 1);
  return count_quantile(phyper_tail, (double[]){white, black, drawn}, at, mean, variance,
                        fmax(0, drawn - black), fmin(drawn, white));
}
