/* Scores and failures, against the functions of one number. */
#include <string.h>

#include "check.h"

static const double extremes[] = {0,     1,      0.5, -1,   1e-200, 1e-79,    1e-320,    9.5, 10,
                                  1e200, 0x1p52, 1e9, 1e16, 1e-17,  HUGE_VAL, -HUGE_VAL, NAN};

static void score_poissons(double *out, pomp_mask mask, const double *x, const double *mean,
                           const double *unused) {
  pomp_lanes_score_poisson(out, mask, x, mean);
}
static double score_poisson(double x, double mean, double unused) {
  return pomp_score_poisson(x, mean);
}

/* Whether a call fails. */
#define FAILS(failed, call)   \
  volatile int failed = 1;    \
  run.lane = 0;               \
  if (!_setjmp(run.escape)) { \
    call;                     \
    failed = 0;               \
  }

enum { NORMAL, LOG_NORMAL, GAMMA, POISSON, BINOMIAL, NEG_BINOMIAL };
static const struct {
  void (*fast)(double *, pomp_mask, const double *, const double *, const double *);
  double (*slow)(double, double, double);
} families[] = {
    {pomp_lanes_score_normal, pomp_score_normal},
    {pomp_lanes_score_logNormal, pomp_score_logNormal},
    {pomp_lanes_score_gamma, pomp_score_gamma},
    {score_poissons, score_poisson},
    {pomp_lanes_score_binomial, pomp_score_binomial},
    {pomp_lanes_score_negBinomial, pomp_score_negBinomial},
};

/* An observation and two arguments, with the observation often near the mean. */
static void some_case(int family, double scale, double *row) {
  double x = floor(scale * between(0.5, 1)), near = (x + 0.5) * exp(between(-3, 3) / sqrt(x + 1));
  double mean = drand48() < 0.7 ? near : log_between(1e-6, 1e9), shape = log_between(1e-3, 1e8);
  double p = drand48() < 0.5 ? drand48() : log_between(1e-6, 1);
  row[0] = family < POISSON ? x + drand48() : x;
  row[1] = family == BINOMIAL                          ? floor(mean / p)
           : family == GAMMA || family == NEG_BINOMIAL ? shape
                                                       : mean;
  row[2] = family == BINOMIAL ? p : family == GAMMA ? mean / shape : mean;
}

/* Each column is shared by the lanes or not, and some lanes hold what is refused or extreme. */
static void check_scores(void) {
  static pomp_column out, columns[3], expected;
  static pomp_mask mask, refused;
  for (int c = 0; c < 20000 * effort; c++) {
    int family = c % LENGTH(families), shared = lrand48() % 8;
    double scale = log_between(0.5, drand48() < 0.5 ? 40 : 1e9), odd = between(-0.05, 0.05), row[3];
    EACH_LANE(i) {
      some_case(family, scale, row);
      if (c % 7 == 0) row[0] = NAN;
      for (int j = 0; j < 3; j++) {
        if (drand48() < odd && !(j == 0 && c % 7 == 0)) row[j] = ONE_OF(extremes);
        columns[j][i] = i > 0 && shared >> j & 1 ? columns[j][0] : row[j];
      }
    }
    mask = some_lanes(), refused = 0;
    EACH_LANE(i) {
      FAILS(failed,
            expected[i] = families[family].slow(columns[0][i], columns[1][i], columns[2][i]));
      refused |= (pomp_mask)failed << i;
    }
    FAILS(failed, families[family].fast(out, mask, columns[0], columns[1], columns[2]));
    EXPECT(failed == !!(mask & refused) && (!failed || run.lane == __builtin_ctzll(mask & refused)),
           "family %d", family);
    families[family].fast(out, mask & ~refused, columns[0], columns[1], columns[2]);
    POMP_EACH_LANE(i, mask & ~refused) {
      double truth = expected[i];
      int is_right = isnan(truth)
                         ? isnan(out[i])
                         : out[i] == truth || fabs(out[i] - truth) < 1e-11 * (1 + fabs(truth));
      EXPECT(is_right, "family %d at %.17g, %.17g, %.17g gives %.17g, not %.17g", family,
             columns[0][i], columns[1][i], columns[2][i], out[i], truth);
    }
  }
}

static void draw_poissons(double *out, pomp_mask mask, const double *mean, const double *unused) {
  pomp_lanes_draw_poisson(out, mask, mean);
}
static double draw_poisson(double mean, double unused) { return pomp_draw_poisson(mean); }

/* One lane has extreme arguments. It fails just when the draw of one number does, and alike. */
static void check_refusals(void) {
  static const struct {
    void (*fast)(double *, pomp_mask, const double *, const double *);
    double (*slow)(double, double), usual;
  } draws[] = {
      {pomp_lanes_draw_uniform, pomp_draw_uniform, 30},
      {pomp_lanes_draw_normal, pomp_draw_normal, 1},
      {pomp_lanes_draw_gamma, pomp_draw_gamma, 1},
      {pomp_lanes_draw_gammaWhiteNoise, pomp_draw_gammaWhiteNoise, 1},
      {draw_poissons, draw_poisson, 0},
      {pomp_lanes_draw_binomial, pomp_draw_binomial, 0.1},
      {pomp_lanes_draw_decays, pomp_draw_decays, -0.1},
  };
  static pomp_column out, a, b;
  static pomp_report expected;
  static double value;
  for (int c = 0; c < LENGTH(draws) * LENGTH(extremes) * LENGTH(extremes); c++) {
    int d = c % LENGTH(draws), pair = c / LENGTH(draws), lane = c % POMP_LANES;
    EACH_LANE(i) a[i] = 20, b[i] = draws[d].usual;
    a[lane] = extremes[pair % LENGTH(extremes)];
    b[lane] = extremes[pair / LENGTH(extremes)];
    draws[d].fast(out, ALL_LANES ^ 1ULL << lane, a, b);
    memset(&report, 0, sizeof report);
    FAILS(is_refused, value = draws[d].slow(a[lane], b[lane]));
    expected = report;
    memset(&report, 0, sizeof report);
    FAILS(failed, draws[d].fast(out, ALL_LANES, a, b));
    int is_alike = !memcmp(&report, &expected, sizeof report) &&
                   (failed ? run.lane == lane : isnan(out[lane]) == isnan(value));
    // From the Poisson on, these are counts, which are certain if they have no variance.
    if (!failed && d >= 4 &&
        (a[lane] == 0 || (d > 4 && (b[lane] == 0 || b[lane] == 1 || isinf(b[lane])))))
      is_alike &= out[lane] == value;
    EXPECT(failed == is_refused && is_alike, "draw %d at %g, %g", d, a[lane], b[lane]);
  }
}
