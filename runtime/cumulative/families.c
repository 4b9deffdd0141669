/* As src/random/cumulative/odds.ts, with the tails of R's `p` functions. */
#include "families.h"

#include <pomp/distributions.h>
#include <pomp/r-names.h>

#include "../scalar/arguments.h"
#include "../scalar/special.h"

static outline outline_of(const pomp_law *law) {
  const double a = law->a, b = law->b, c = law->c, all = HUGE_VAL;
  switch (law->family) {
    case POMP_LAW_uniform:
      return (outline){ACCEPTS_uniform(a, b), a, b, a / 2 + b / 2};
    case POMP_LAW_logUniform:
      return (outline){ACCEPTS_logUniform(a, b), a, b, (b - a) / pomp_log_span(a, b)};
    case POMP_LAW_normal:
      return (outline){ACCEPTS_normal(a, b), -all, all, a};
    case POMP_LAW_logNormal:
      return (outline){ACCEPTS_logNormal(a, b), 0, all, exp(a + b * b / 2)};
    case POMP_LAW_exponential:
      return (outline){ACCEPTS_exponential(a), 0, all, 1 / a};
    case POMP_LAW_gamma:
      return (outline){ACCEPTS_gamma(a, b), 0, all, a * b};
    case POMP_LAW_beta:
      return (outline){ACCEPTS_beta(a, b), 0, 1, a / (a + b)};
    case POMP_LAW_studentT:
      return (outline){ACCEPTS_studentT(a, b, c), -all, all, b};
    case POMP_LAW_gammaWhiteNoise:
      return (outline){ACCEPTS_gammaWhiteNoise(a, b), 0, all, b};
    case POMP_LAW_poisson:
      return (outline){ACCEPTS_poisson(a), 0, all, a};
    case POMP_LAW_binomial:
      return (outline){ACCEPTS_binomial(a, b), 0, a, a * b};
    case POMP_LAW_negBinomial:
      return (outline){ACCEPTS_negBinomial(a, b), 0, all, b};
    default:
      return (outline){ACCEPTS_betaBinomial(a, b, c), 0, a, a * b};
  }
}

static double log_density(const pomp_law *law, double x) {
  const double a = law->a, b = law->b, c = law->c;
  switch (law->family) {
    case POMP_LAW_uniform:
      return pomp_score_uniform(x, a, b);
    case POMP_LAW_logUniform:
      return pomp_score_logUniform(x, a, b);
    case POMP_LAW_normal:
      return pomp_score_normal(x, a, b);
    case POMP_LAW_logNormal:
      return pomp_score_logNormal(x, a, b);
    case POMP_LAW_exponential:
      return pomp_score_exponential(x, a);
    case POMP_LAW_gamma:
      return pomp_score_gamma(x, a, b);
    case POMP_LAW_beta:
      return pomp_score_beta(x, a, b);
    case POMP_LAW_studentT:
      return pomp_score_studentT(x, a, b, c);
    case POMP_LAW_gammaWhiteNoise:
      return pomp_score_gammaWhiteNoise(x, a, b);
    case POMP_LAW_poisson:
      return pomp_score_poisson(x, a);
    case POMP_LAW_binomial:
      return pomp_score_binomial(x, a, b);
    case POMP_LAW_negBinomial:
      return pomp_score_negBinomial(x, a, b);
    default:
      return pomp_score_betaBinomial(x, a, b, c);
  }
}

static double odds_of(double log_p) { return log_p >= 0 ? HUGE_VAL : log_p - log(-expm1(log_p)); }

static double point_odds(double x, double at) { return x < at ? -HUGE_VAL : HUGE_VAL; }

/* The log of the lower tail tells the upper one too, unless that underflows. */
#define ODDS(p, ...)                                            \
  __extension__({                                               \
    double below_ = p(__VA_ARGS__, 1, 1);                       \
    below_ < -1e-290 ? odds_of(below_) : -p(__VA_ARGS__, 0, 1); \
  })

static double gamma_odds(double x, double shape, double scale) {
  return shape == 0 || scale == 0 ? HUGE_VAL : ODDS(pgamma, x, shape, scale);
}

/* Beyond this the tail of Student's t is a power law to rounding, and a square may overflow. */
#define POWER_LAW 1e100

static double student_odds(double z, double df) {
  double far = fmin(fabs(z), POWER_LAW);
  double beyond = far < fabs(z) && df < 1e15 ? df * log(fabs(z) / far) : 0;
  double odds = odds_of(pt(-far, df, 1, 1) - beyond);
  return z < 0 ? odds : z == 0 ? 0 : -odds;
}

/* The log of the sum of a beta-binomial's probabilities from k to the top, or to the bottom. */
static double log_sum_from(const pomp_law *law, double k, int upwards) {
  const double size = law->a, successes = law->b * law->c, failures = (1 - law->b) * law->c;
  const double a = upwards ? successes : failures, b = upwards ? failures : successes;
  double logged = log_density(law, k), sum = 1, term = 1;
  for (double i = upwards ? k : size - k; i < size; i++) {
    sum += term *= (size - i) / (i + 1) * ((a + i) / (b + (size - i - 1)));
    if (sum > 1e100) logged += log(sum), term /= sum, sum = 1;
  }
  return logged + log(sum);
}

static double beta_binomial_odds(const pomp_law *law, double k) {
  if (law->b * law->c == 0 || (1 - law->b) * law->c == 0) return ODDS(pbinom, k, law->a, law->b);
  // The side with fewer terms is enough, unless it holds nearly all of the probability.
  int upwards = 2 * k >= law->a;
  double near = log_sum_from(law, k + upwards, upwards);
  double odds = near < -0.1 ? odds_of(near) : near - log_sum_from(law, k + !upwards, !upwards);
  return upwards ? -odds : odds;
}

static double log_odds(const pomp_law *law, double x) {
  const double a = law->a, b = law->b, c = law->c, k = floor(x);
  const outline whole = outline_of(law);
  if (x >= whole.max) return HUGE_VAL;
  if (x < whole.min || x == -HUGE_VAL) return -HUGE_VAL;
  switch (law->family) {
    case POMP_LAW_uniform:
      return log(x - a) - log(b - x);
    case POMP_LAW_logUniform:
      return log(pomp_log_span(a, x)) - log(pomp_log_span(x, b));
    case POMP_LAW_normal:
      return x == a && b > 0 ? 0 : ODDS(pnorm, x, a, b);
    case POMP_LAW_logNormal:
      return b == 0 ? point_odds(x, exp(a)) : ODDS(plnorm, x, a, b);
    case POMP_LAW_exponential:
      return -odds_of(-a * x);
    case POMP_LAW_gamma:
      return gamma_odds(x, a, b);
    case POMP_LAW_beta:
      return ODDS(pbeta, x, a, b);
    case POMP_LAW_studentT:
      return student_odds((x - b) / c, a);
    case POMP_LAW_gammaWhiteNoise:
      return b / (a * a) < HUGE_VAL ? gamma_odds(x, b / (a * a), a * a) : point_odds(x, b);
    case POMP_LAW_poisson:
      return ODDS(ppois, k, a);
    case POMP_LAW_binomial:
      return ODDS(pbinom, k, a, b);
    case POMP_LAW_negBinomial:
      return ODDS(pnbinom_mu, k, a, b);
    default:
      return beta_binomial_odds(law, k);
  }
}
