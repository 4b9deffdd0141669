/* Derivatives of the log gamma function, careful logarithms and sines, and rounding. */
#include <pomp/r-math.h>

#include "../scalar/arguments.h"

double beta(double a, double b) { return exp(lbeta(a, b)); }

/* The recurrence up to a large argument, then the series 6.4.11 of Abramowitz and Stegun. */
double psigamma(double x, double deriv) {
  static const double BERNOULLI[] = {1. / 6,  -1. / 30,     1. / 42, -1. / 30,
                                     5. / 66, -691. / 2730, 7. / 6,  -3617. / 510};
  double n = nearbyint(deriv);
  if (x != x) return x;
  int is_pole = x <= 0 && x == floor(x);
  REQUIRE(n >= 0 && n <= 100 && x > -1e7 && (!is_pole || fmod(n, 2) == 1), x, deriv);
  if (is_pole) return HUGE_VAL;
  double sum = 0;
  for (; x < 15 + n; x++) sum += pow(x, -n - 1);
  double series = 0.5 / x, factor = (n + 1) / (2 * x * x);
  for (int k = 1; k <= 8; k++) {
    series += BERNOULLI[k - 1] * factor;
    factor *= (2 * k + n) * (2 * k + n + 1) / ((2 * k + 1) * (2 * k + 2) * x * x);
  }
  if (n == 0) return log(x) - series - sum;
  return (fmod(n, 2) == 1 ? 1 : -1) * tgamma(n + 1) * (sum + (1 / n + series) * pow(x, -n));
}

double digamma(double x) { return psigamma(x, 0); }
double trigamma(double x) { return psigamma(x, 1); }
double tetragamma(double x) { return psigamma(x, 2); }
double pentagamma(double x) { return psigamma(x, 3); }

double log1pmx(double x) {
  if (!(fabs(x) < 0.1)) return log1p(x) - x;
  double sum = 0;
  for (int k = 20; k >= 2; k--) sum = 1.0 / k - x * sum;
  return -x * x * sum;
}

double lgamma1p(double x) {
  // Euler's constant, then zeta(2) to zeta(8).
  static const double TAYLOR[] = {0.5772156649015329, 1.6449340668482264, 1.2020569031595943,
                                  1.0823232337111382, 1.0369277551433699, 1.0173430619844491,
                                  1.0083492773819228, 1.0040773561979443};
  if (!(fabs(x) < 0.01)) return lgammafn(1 + x);
  double sum = 0;
  for (int k = 8; k >= 1; k--) sum = TAYLOR[k - 1] / k - x * sum;
  return -x * sum;
}

double log1mexp(double x) { return logspace_sub(0, -x); }

double logspace_sum(const double *logs, int n) {
  double high = -HUGE_VAL, sum = 0;
  for (int i = 0; i < n; i++) high = fmax2(high, logs[i]);
  if (isinf(high)) return high;
  for (int i = 0; i < n; i++) sum += exp(logs[i] - high);
  return high + log(sum);
}

double sinpi(double x) {
  double turn = remainder(x, 2);
  return sin(PI * (fabs(turn) > 0.5 ? copysign(1, turn) - turn : turn));
}

double cospi(double x) { return sinpi(0.5 - fabs(remainder(x, 2))); }

double tanpi(double x) {
  REQUIRE(cospi(x) != 0, x);
  return sinpi(x) / cospi(x);
}

/* x 10^power. Only a power from 0 up is exact, and a large one is taken in two halves. */
static double shifted(double x, double power) {
  if (fabs(power) > 300) return shifted(shifted(x, trunc(power / 2)), power - trunc(power / 2));
  return power < 0 ? x / pow(10, -power) : x * pow(10, power);
}

/* Of the two candidates, the nearer as doubles: 0.15 is a little less than it looks. */
double fround(double x, double digits) {
  double places = floor(digits + 0.5), size = fabs(x);
  if (places != places) return places;
  if (places == 0) return nearbyint(x);
  if (x == 0 || !IS_REAL(x) || places + log10(size) > DBL_DIG) return x;
  if (places < -308) return 0 * x;
  double scaled = shifted(size, places), below = floor(scaled);
  double low = shifted(below, -places), high = shifted(ceil(scaled), -places);
  int is_low = size - low < high - size || (size - low == high - size && fmod(below, 2) == 0);
  return copysign(is_low ? low : high, x);
}

double fprec(double x, double digits) {
  if (digits != digits) return digits;
  if (!IS_REAL(x) || x == 0 || digits > 17) return x;
  double places = fmax(round(digits), 1) - 1 - floor(log10(fabs(x)));
  return shifted(nearbyint(shifted(x, places)), -places);
}
