/* The bounds of the count samplers, and their quantiles against sums of probabilities. */
#include "check.h"

static void check_float_functions(void) {
  for (int j = 0; j < 200000 * effort; j++) {
    float x = between(-32, 0), y = log_between(0x1p-12, 1);
    EXPECT(fabs(f_exp2(x + (floats){0})[0] / exp2(x) - 1) < 3e-7, "exp2(%.9g)", x);
    EXPECT(fabs(f_log2(y + (floats){0})[0] - log2(y)) < 1e-6, "log2(%.9g)", y);
  }
}

static void check_normal_quantiles(void) {
  int_column words;
  float_column rough;
  for (int j = 0; j < 5000 * effort; j++) {
    EACH_LANE(i) words[i] = (int32_t)log_between(0x1p18, 0x1p31) ^ -(i & 1);
    rough_normals(rough, words, POMP_LANES);
    EACH_LANE(i) {
      double tail = ((i & 1 ? ~words[i] : words[i]) + (j & 1)) * 0x1p-32;
      if (isnan(rough[i]) && tail < 1.001 * LEAST_TAIL) continue;
      double lower = i & 1 ? -rough[i] : rough[i], truth = slow_normal_quantile(tail, lower);
      EXPECT(fabs(lower - truth) < NORMAL_ERROR && truth > -3.7, "the word %d", words[i]);
    }
    double tail = log_between(0x1p-30, 0.5), w = lower_normal_quantile(tail);
    EXPECT(fabs(w - slow_normal_quantile(tail, w)) < 1e-11, "the tail %g", tail);
  }
}

/* A count, with P(count <= first + j) in `below[j]` and the rest in `above[j]`. */
typedef struct {
  double mean, size, p, first;
  int length;
  long double *below, *above;
} law;

static law law_of(double mean, double size, double p) {
  double reach = 14 * sqrt(mean) + 60, first = fmax(0, floor(mean - reach));
  int length = (int)(fmin(size, mean + reach) - first) + 1;
  long double *below = malloc(2 * length * sizeof *below), *above = below + length, total = 0;
  below[0] = 1;
  for (int j = 1; j < length; j++) {
    long double k = first + j;
    below[j] = below[j - 1] * (p == 0 ? mean : (size - k + 1) * p / (1.0L - p)) / k;
  }
  for (int j = length - 1; j >= 0; total += below[j--]) above[j] = total;
  for (int j = 0; j < length; j++) {
    above[j] /= total;
    below[j] = below[j] / total + (j > 0 ? below[j - 1] : 0);
  }
  return (law){mean, size, p, first, length, below, above};
}

/* Most have the small variances at which the shortcuts meet, and are nearest to failing. */
static law some_law(void) {
  double kind = drand48(), p = drand48() < 0.7 ? between(0, 0.6) : log_between(1e-9, 0.1);
  double mean = kind < 0.5    ? between(2.5, 9)
                : kind < 0.99 ? log_between(1e-4, 3e3)
                              : log_between(3e3, kind < 0.998 ? 1e6 : LARGEST_MEAN / 2);
  double size = fmin(ceil(mean / fmin(p, 0.5)), 0x1p51);
  if (drand48() < 0.2) return law_of(mean, HUGE_VAL, 0);
  p = p > 0.5 ? 0.5 : mean / size;
  return law_of(size * p, size, p);
}

static double slow_quantile(const law *l, uint32_t word, long double rest) {
  long double below = (word + rest) * 0x1p-32, above = (~word + (1 - rest)) * 0x1p-32;
  int low = 0, high = l->length - 1;
  while (low < high) {
    int j = (low + high) / 2;
    if (below < 0.5 ? l->below[j] >= below : l->above[j] <= above)
      high = j;
    else
      low = j + 1;
  }
  return l->first + low;
}

#define NAMING(l) "mean %.17g, size %.17g, p %.17g", (l)->mean, (l)->size, (l)->p

/* At each jump of the distribution function, the smooth function is whole. */
static void check_remainder(void) {
  for (int c = 0; c < 5000 * effort; c++) {
    law l = some_law();
    double variance = l.mean * (1 - l.p), sd = sqrt(variance), inverse = 1 / variance;
    for (int j = 0; j < l.length && variance > 2.99 && l.mean < 1e5; j++) {
      double tail = fminl(l.below[j], l.above[j]);
      if (tail < (l.mean < SUMMED_BELOW ? 1e-4 : 5e-10)) continue;
      double w = copysign(slow_normal_quantile(tail, -1), l.below[j] - 0.5), z = w * w;
      double x = l.mean + QUANTILE_OFFSET(double, w, z, l.p, sd, inverse);
      double bound = QUANTILE_REMAINDER(double, z, sd, inverse);
      EXPECT(fabs(x - (l.first + j + 1)) < 0.95 * bound, NAMING(&l));
    }
    free(l.below);
  }
}

/* A word at any distance from a jump, or from either end. */
static uint32_t hard_word(const law *l) {
  int j =
      (int)(slow_quantile(l, (uint32_t)log_between(1, 0x1p32) ^ -(lrand48() & 1), 0.5) - l->first);
  if (drand48() < 0.5) j = (int)(slow_quantile(l, (uint32_t)mrand48(), 0.5) - l->first);
  int64_t distance = (int64_t)log_between(0.5, 0x1p30) * (lrand48() & 1 ? 1 : -1);
  return (uint32_t)((int64_t)(l->below[j] * 0x1p32) + distance);
}

/* Each lane has one of a few laws, so every mixture of shortcuts comes up. */
static void check_rough_quantiles(void) {
  long settled = 0, tried = 0;
  for (int c = 0; c < 2000 * effort; c++) {
    law laws[] = {some_law(), some_law(), some_law()}, *of[POMP_LANES];
    for (int repeat = 0; repeat < 8; repeat++) {
      rough_counts rough;
      pomp_column mean, whole;
      double share = between(-0.5, 1);
      EACH_LANE(i) {
        of[i] = laws + (drand48() < share ? 1 + lrand48() % 2 : 0);
        mean[i] = of[i]->mean;
        rough.p[i] = of[i]->p;
        rough.words[i] = (int32_t)hard_word(of[i]);
      }
      EACH(i, POMP_LANES) AT(whole, i) = set_means(&rough, i, AT(mean, i), ~(pomp_flags){0});
      pomp_mask mask = some_lanes(), sure = mask & ~rough_quantiles(&rough, mask);
      POMP_EACH_LANE(i, sure) {
        for (int end = 0; end <= 1; end++) {
          EXPECT(whole[i] + rough.offset[i] == slow_quantile(of[i], rough.words[i], end),
                 NAMING(of[i]));
        }
      }
      settled += __builtin_popcountll(sure);
      tried += __builtin_popcountll(mask);
    }
    for (int k = 0; k < LENGTH(laws); k++) free(laws[k].below);
  }
  EXPECT(settled > tried / 10, "only %ld of %ld were settled", settled, tried);
}

/* On both sides of a jump, by a part in 1e9 of the nearer tail, out to tails of 1e-22. */
static void check_exact_quantiles(void) {
  for (int c = 0; c < 3000 * effort; c++) {
    law l = some_law();
    for (int repeat = 0; repeat < 24; repeat++) {
      long double target = log_between(repeat % 3 ? 1e-3 : 1e-22, 0.5) * 0x1p32;
      int is_upper = lrand48() & 1;
      uint32_t word = (uint32_t)target ^ -is_upper;
      int j = (int)(slow_quantile(&l, word, fabsl(is_upper - fmodl(target, 1))) - l.first);
      long double tail = fminl(l.below[j], l.above[j]);
      // A `rest` near 1 is a multiple of 2^-53.
      target = (tail + (repeat & 1 ? 1 : -1) * (1e-9 * tail + 1e-25)) * 0x1p32;
      if (target < 1e-15) continue;
      is_upper = l.above[j] < l.below[j];
      word = (uint32_t)target ^ -is_upper;
      double rest = fabsl(is_upper - fmodl(target, 1));
      EXPECT(exact_quantile(word, rest, l.mean, l.size, l.p) == slow_quantile(&l, word, rest),
             NAMING(&l));
    }
    free(l.below);
  }
}

/* The public functions give the quantiles of the words that they are about to take. */
static void check_count_draws(void) {
  static const double junk[] = {NAN, -1, HUGE_VAL, 0.5, 1e300, 0};
  for (int c = 0; c < 3000 * effort; c++) {
    law laws[] = {some_law(), some_law()}, *of[POMP_LANES];
    pomp_column out, size, second;
    int_column words;
    int is_poisson = laws[0].p == 0, is_decay = !is_poisson && c % 2;
    double mixed = is_poisson == (laws[1].p == 0) ? between(-0.5, 1) : 0;
    pomp_mask mask = some_lanes(), flipped = 0;
    EACH_LANE(i) {
      of[i] = laws + (drand48() < mixed);
      double p = of[i]->p;
      if (c % 3 == 0 && i % 2 && p > 1e-3 && p < 0.499) flipped |= 1ULL << i, p = 1 - p;
      size[i] = of[i]->size;
      second[i] = is_poisson ? of[i]->mean : is_decay ? log1p(-p) : p;
      if (!(mask >> i & 1)) size[i] = ONE_OF(junk), second[i] = ONE_OF(junk);
    }
    if (is_decay && (laws[0].p == 0.5 || laws[1].p == 0.5)) mask = 0;
    pomp_run before = run;
    fill_words(words, POMP_LANES / 2);
    run = before;
    if (is_poisson)
      pomp_lanes_draw_poisson(out, mask, second);
    else
      (is_decay ? pomp_lanes_draw_decays : pomp_lanes_draw_binomial)(out, mask, size, second);
    POMP_EACH_LANE(i, mask) {
      double k = flipped >> i & 1 ? size[i] - out[i] : out[i];
      EXPECT(k >= slow_quantile(of[i], words[i], 0) && k <= slow_quantile(of[i], words[i], 1) &&
                 k == floor(k) && !signbit(k),
             NAMING(of[i]));
    }
    for (int k = 0; k < LENGTH(laws); k++) free(laws[k].below);
  }
}
