/* R's special functions, and R pomp's barycentric and B-spline helpers. */
#include <pomp/r-names.h>

#include "../scalar/arguments.h"
#include "../scalar/special.h"

double gammafn(double x) { return tgamma(x); }
double lgammafn(double x) { return pomp_log_gamma(x); }

double lbeta(double a, double b) {
  REQUIRE(IS_POSITIVE(a) & IS_POSITIVE(b), a, b);
  double errors = pomp_stirling_error(a) + pomp_stirling_error(b) - pomp_stirling_error(a + b);
  return errors - a * log1p(b / a) - b * log1p(a / b) + 0.5 * log(1 / a + 1 / b) + LOG_SQRT_2PI;
}

double lchoose(double n, double k) {
  REQUIRE(IS_FROM_ZERO(n) && k == floor(k) && (n > k - 1 || n == floor(n)), n, k);
  if (k < 0 || n <= k - 1) return -HUGE_VAL;
  return k == 0 || k == n ? 0 : -log1p(n) - lbeta(n - k + 1, k + 1);
}

double choose(double n, double k) {
  double ways = exp(lchoose(n, k));
  if (n != floor(n) || ways == 0 || ways > 1e16) return ways;
  // The product is exact where the exponential would be off by a few units.
  ways = 1;
  for (double i = 1; i <= fmin(k, n - k); i++) ways = ways * (n - i + 1) / i;
  return round(ways);
}

double log1pexp(double x) { return fmax2(x, 0) + log1p(exp(-fabs(x))); }

double logspace_add(double logx, double logy) {
  double high = fmax2(logx, logy);
  return isinf(high) ? high : high + log1p(exp(-fabs(logx - logy)));
}

double logspace_sub(double logx, double logy) {
  if (logy == -HUGE_VAL) return logx;
  double gap = logy - logx;
  return logx + (gap > -log(2) ? log(-expm1(gap)) : log1p(-exp(gap)));
}

void to_log_barycentric(double *to, const double *from, int n) {
  double total = 0;
  for (int i = 0; i < n; i++) total += from[i];
  for (int i = 0; i < n; i++) to[i] = log(from[i] / total);
}

void from_log_barycentric(double *to, const double *from, int n) {
  double high = -HUGE_VAL, total = 0;
  for (int i = 0; i < n; i++) high = fmax2(high, from[i]);
  for (int i = 0; i < n; i++) total += to[i] = exp(from[i] - high);
  for (int i = 0; i < n; i++) to[i] /= total;
}

/* The Cox-de Boor recursion for the spline whose support starts at `knots[0]`. */
static double bspline(double x, const double *knots, int degree, int deriv) {
  if (deriv > degree || x < knots[0] || x >= knots[degree + 1]) return 0;
  if (degree == 0) return x != x ? x : 1;
  double left = knots[degree] - knots[0], right = knots[degree + 1] - knots[1], sum = 0;
  int lower = deriv > 0 ? deriv - 1 : 0;
  if (left > 0)
    sum += (deriv ? degree : x - knots[0]) / left * bspline(x, knots, degree - 1, lower);
  if (right > 0) {
    double weight = deriv ? -degree : knots[degree + 1] - x;
    sum += weight / right * bspline(x, knots + 1, degree - 1, lower);
  }
  return sum;
}

void bspline_basis_eval_deriv(double x, const double *knots, int degree, int nbasis, int deriv,
                              double *y) {
  REQUIRE(degree >= 0 && nbasis > degree && deriv >= 0, x, degree, nbasis, deriv);
  for (int i = 0; i < nbasis; i++) y[i] = bspline(x, knots + i, degree, deriv);
}

void bspline_basis_eval(double x, const double *knots, int degree, int nbasis, double *y) {
  bspline_basis_eval_deriv(x, knots, degree, nbasis, 0, y);
}

void periodic_bspline_basis_eval_deriv(double x, double period, int degree, int nbasis, int deriv,
                                       double *y) {
  REQUIRE(IS_REAL(x) && IS_POSITIVE(period) && degree >= 0 && degree <= 30 && nbasis > 0 &&
              nbasis >= degree && deriv >= 0,
          x, period, degree, nbasis, deriv);
  double knots[32], position = x / period * nbasis, cell = floor(position);
  for (int i = 0; i <= degree + 1; i++) knots[i] = i;
  for (int i = 0; i < nbasis; i++) y[i] = 0;
  // The first spline peaks at 0, or half a cell before it when the degree is even.
  int first = (int)fmod(cell, nbasis) + degree - (degree - 1) / 2 + 2 * nbasis;
  for (int back = 0; back <= degree; back++) {
    double value = bspline(position - cell + back, knots, degree, deriv);
    y[(first - back) % nbasis] += value * pow(nbasis / period, deriv);
  }
}

void periodic_bspline_basis_eval(double x, double period, int degree, int nbasis, double *y) {
  periodic_bspline_basis_eval_deriv(x, period, degree, nbasis, 0, y);
}
