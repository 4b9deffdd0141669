/*
 * The saddle-point forms are from Loader (2000), "Fast and accurate computation of binomial
 * probabilities".
 */
#include "special.h"

#include <math.h>

/* Plain lgamma writes the sign to a global. Not every math.h declares this one. */
double lgamma_r(double x, int *sign);

/* The loader fills these before any thread can call the library. */
#define FACTORIALS 2048
static double log_factorials[FACTORIALS];
double pomp_stirling_errors[15];

double pomp_log_gamma(double x) {
  int sign;
  return lgamma_r(x, &sign);
}

static double small_stirling_error(double x) {
  return pomp_log_gamma(x + 1) - (x + 0.5) * log(x) + x - LOG_SQRT_2PI;
}

__attribute__((constructor)) static void tabulate_factorials(void) {
  for (int k = 0; k < FACTORIALS; k++) log_factorials[k] = pomp_log_gamma(k + 1);
  for (int k = 1; k < STIRLING_FROM; k++) pomp_stirling_errors[k] = small_stirling_error(k);
}

double pomp_log_factorial(double k) {
  return k < FACTORIALS ? log_factorials[(int)k] : pomp_log_gamma(k + 1);
}

double pomp_stirling_error(double x) {
  if (x < STIRLING_FROM)
    return x == (int)x ? pomp_stirling_errors[(int)x] : small_stirling_error(x);
  double r = 1 / x;
  return STIRLING_SERIES(r, r * r);
}

double pomp_log_span(double min, double max) {
  double excess = (max - min) / min;
  return excess < HUGE_VAL ? log1p(excess) : log(max) - log(min);
}

/* x log(x / mean) + mean - x, for x and mean above 0. */
static double half_deviance(double x, double mean) {
  double gap = x - mean, ratio = x / mean;
  if (fabs(gap) < 0.02 * mean) {
    // The series of artanh, since the two terms below would nearly cancel.
    double v = gap / (x + mean), z = v * v;
    return gap * v + 2 * x * v * z * (1.0 / 3 + z * (1.0 / 5 + z * (1.0 / 7 + z * (1.0 / 9))));
  }
  if (fabs(gap) < 0.5 * mean) return x * log1p(gap / mean) - gap;
  return x * (isnormal(ratio) ? log(ratio) : log(x) - log(mean)) - gap;
}

double pomp_log_poisson(double x, double mean) {
  if (x == 0) return -mean;
  if (mean == 0 || mean == HUGE_VAL) return -HUGE_VAL;
  if (x < FACTORIALS && x == (int)x) return x * log(mean) - mean - log_factorials[(int)x];
  return -pomp_stirling_error(x) - half_deviance(x, mean) - 0.5 * log(x) - LOG_SQRT_2PI;
}

double pomp_log_binomial(double x, double y, double p, double q) {
  if (x == 0) return y == 0 ? 0 : y * (p < 0.5 ? log1p(-p) : log(q));
  if (y == 0) return x * (q < 0.5 ? log1p(-q) : log(p));
  if (p == 0 || q == 0) return -HUGE_VAL;
  double n = x + y;
  double errors = pomp_stirling_error(n) - pomp_stirling_error(x) - pomp_stirling_error(y);
  double deviances = half_deviance(x, n * p) + half_deviance(y, n * q);
  return errors - deviances - 0.5 * log(fmin(x, y) * (fmax(x, y) / n)) - LOG_SQRT_2PI;
}
