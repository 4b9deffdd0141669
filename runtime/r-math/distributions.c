/* The F distribution, and the rarer draws and tails. */
#include <pomp/r-math.h>

#include "../scalar/arguments.h"

double R_unif_index(double n) {
  REQUIRE(n >= 1 && n < 0x1p53, n);
  return floor(unif_rand() * ceil(n));
}

double rnchisq(double df, double noncentrality) {
  REQUIRE(IS_FROM_ZERO(df) & IS_FROM_ZERO(noncentrality), df, noncentrality);
  return rchisq(df + 2 * rpois(noncentrality / 2));
}

double rf(double df1, double df2) {
  REQUIRE(ACCEPTS_beta(df1, df2), df1, df2);
  double above = rchisq(df1) / df1;
  return above / (rchisq(df2) / df2);
}

double df(double x, double df1, double df2, int give_log) {
  REQUIRE(ACCEPTS_beta(df1, df2), x, df1, df2);
  // Outside the positive numbers it agrees with its limit for a large `df2`.
  if (!IS_POSITIVE(x)) return dgamma(x, df1 / 2, 2 / df1, give_log);
  double odds = df1 * x / df2;
  double score =
      -(df1 * log1p(1 / odds) + df2 * log1p(odds)) / 2 - log(x) - lbeta(df1 / 2, df2 / 2);
  return give_log ? score : exp(score);
}

double pf(double x, double df1, double df2, int lower_tail, int log_p) {
  REQUIRE(ACCEPTS_beta(df1, df2), x, df1, df2);
  double odds = df1 * fmax2(x, 0) / df2;
  return odds > 1 ? pbeta(1 / (1 + odds), df2 / 2, df1 / 2, !lower_tail, log_p)
                  : pbeta(odds / (1 + odds), df1 / 2, df2 / 2, lower_tail, log_p);
}

/* Sums the tail that leads away from the mean, whose terms only fall. */
double phyper(double x, double white, double black, double drawn, int lower_tail, int log_p) {
  REQUIRE(IS_SIZE(white) & IS_SIZE(black) & IS_SIZE(drawn) & (drawn <= white + black), x, white,
          black, drawn);
  if (x != x) return x;
  double k = floor(x + 1e-7), known = -HUGE_VAL;
  if (k * (white + black) >= drawn * white && k >= 0) {
    double swapped = white;
    white = black;
    black = swapped;
    k = drawn - k - 1;
    lower_tail = !lower_tail;
  }
  if (k >= fmax(0, drawn - black)) {
    double sum = 1, term = 1;
    for (double j = k; j > 0 && term > 1e-18 * sum; j--) {
      sum += term *= j * (black - drawn + j) / ((white - j + 1) * (drawn - j + 1));
    }
    known = fmin(dhyper(k, white, black, drawn, 1) + log(sum), 0);
  }
  if (lower_tail) return log_p ? known : exp(known);
  return log_p ? logspace_sub(0, known) : 0 - expm1(known);
}
