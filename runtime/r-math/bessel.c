/* Bessel functions, from 9.6.2, 9.6.10 and 9.6.24 of Abramowitz and Stegun. */
#include <pomp/r-math.h>

#include "../scalar/arguments.h"
#include "../scalar/special.h"

/* log(exp(x) K(x)). The integrand is smooth and dies fast, which suits the trapezoid rule. */
static double log_scaled_k(double x, double order) {
  double peak = asinh(order / x), step = fmin(0.2, 0.4 / sqrt(hypot(x, order)));
  double top = order * peak - 2 * x * pow(sinh(peak / 2), 2), sum = 0, term = 1;
  for (double n = 0; n * step <= peak || term > 1e-18; n++) {
    double t = n * step, half = sinh(t / 2);
    term = exp(order * t - 2 * x * half * half - top) * (1 + exp(-2 * order * t)) / 2;
    sum += n == 0 ? term / 2 : term;
  }
  return top + log(sum * step);
}

/* log(exp(-x) I(x)). Each term is a product of two Poisson terms; the sum starts at the largest. */
static double log_scaled_i(double x, double order) {
  double half = x / 2, peak = floor((hypot(x, order) - order) / 2), sum = 1, term = 1;
  for (double k = peak + 1; term > 1e-18; k++) sum += term *= half / k * half / (k + order);
  term = 1;
  for (double k = peak; k > 0 && term > 1e-18; k--) sum += term *= k / half * (k + order) / half;
  return pomp_log_poisson(peak, half) + pomp_log_poisson(peak + order, half) + log(sum);
}

#define ACCEPTS_bessel(x, order, expo) \
  ((x == 0 || (x >= 1e-290 && x <= 1e12)) && fabs(order) <= 1e6 && (expo == 1 || expo == 2))

double bessel_k(double x, double order, double expo) {
  REQUIRE(ACCEPTS_bessel(x, order, expo), x, order, expo);
  return x == 0 ? HUGE_VAL : exp(log_scaled_k(x, fabs(order)) - (expo == 1 ? x : 0));
}

double bessel_i(double x, double order, double expo) {
  REQUIRE(ACCEPTS_bessel(x, order, expo), x, order, expo);
  double value = exp(log_scaled_i(x, fabs(order)) + (expo == 1 ? x : 0));
  if (order >= 0 || order == floor(order)) return value;
  return value + 2 / PI * sinpi(-order) * bessel_k(x, order, 1) * (expo == 1 ? 1 : exp(-x));
}

double bessel_j(double x, double order) {
  REQUIRE(x >= 0 && order == floor(order) && fabs(order) <= 1e6, x, order);
  return jn((int)order, x);
}

double bessel_y(double x, double order) {
  REQUIRE(x >= 0 && order == floor(order) && fabs(order) <= 1e6, x, order);
  return yn((int)order, x);
}
