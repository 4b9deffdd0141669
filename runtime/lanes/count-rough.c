/* The shortcuts of count-quantile.h: a walk up from 0 for a small mean, and else the expansion. */
#include "count-quantile.h"

/* Between these either shortcut serves, so lanes whose means are alike never need both. */
#define EXPANSION_FROM_VARIANCE 3.0f
#define WALK_BELOW_MEAN 7.0f
/* Fewer lanes than this are quicker to finish in doubles. */
#define FEWEST_PACKED 2

/*
 * More than a partial sum of the walk can be out by. A rounding is a part in 1.6e7. The logarithm
 * of P(0) is at most 9.8 in size, and is out by ten roundings and 2e-7 from its series. With the
 * 3e-7 of `f_exp2`, that is 8.2e-6 of every term. A step multiplies by first / k - odds, with at
 * most seven roundings of first / k and four of the odds. Weighted by the terms, the first of those
 * add up to at most twice the mean and the second to the mean, which makes 7.6e-6. The subtractions
 * and the variate add 9e-7, so the total is under 1.7e-5.
 */
#define WALK_ERROR 2.5e-5f
#define STEPS_A_PASS 4
#define MOST_STEPS 24

#define FOUR_FROM(k) 1.0f / (k), 1.0f / ((k) + 1), 1.0f / ((k) + 2), 1.0f / ((k) + 3)
static const float reciprocals[MOST_STEPS] = {FOUR_FROM(1),  FOUR_FROM(5),  FOUR_FROM(9),
                                              FOUR_FROM(13), FOUR_FROM(17), FOUR_FROM(21)};

/* Further out than this, where |w| is 3.67, a lane is in doubt. */
#define LEAST_TAIL 0x1p-13f
/* More than `rough_normals` is out by, for any variate that begins with the word. */
#define NORMAL_ERROR 2e-6f
/*
 * What floats add to the remainder. The offset rises by at most sd + 1.6 for each unit of w. Its
 * main term is at most 3.7 sd and has eight roundings, or 1.8e-6 sd. The other terms come to less
 * than 4, with ten roundings.
 */
#define EXPANSION_ERROR(sd) ((NORMAL_ERROR + 2e-6f) * (sd) + (1.6f * NORMAL_ERROR + 3e-6f))

/* The normal quantile at a word, or NaN in the far tails. The form is that of Giles's erfinv. */
static inline void rough_normals(float *w, const int32_t *words, int n) {
  float_column logs;
  EACH_FLOATS(i, n) {
    ints word = INTS(words, i);
    floats tail = to_floats(word ^ (word >> 31)) * 0x1p-32f + 0x1p-33f;
    FLOATS(logs, i) = -5.5f - f_log2(tail * (4.0f - 4.0f * tail));
    floats centred = (floats)((ints)(2.0f * tail - 1.0f) ^ (word & INT32_MIN));
    INTS(w, i) = (ints)centred | (tail < LEAST_TAIL);
  }
  EACH_FLOATS(i, n) {
    // A minimax fit, to within 1.1e-7.
    floats x = FLOATS(logs, i), z = x * x;
    floats odd =
        -0.000140547149f + z * (-3.63387955e-6f + z * (2.77372828e-8f - z * 5.33171424e-11f));
    floats even =
        4.3662047e-5f + z * (3.08321815e-8f + z * (-2.54991346e-9f + z * 1.44681433e-11f));
    FLOATS(w, i) *= 2.56773984f + x * (0.226479164f + x * ((-0.00481072632f + x * odd) + z * even));
  }
}

/* Sets the offsets of the first `n` lanes, and gives those of `mask` that it has settled. */
typedef pomp_mask shortcut(rough_counts *c, pomp_mask mask, int n);

static pomp_mask expand(rough_counts *c, pomp_mask mask, int n) {
  float_column normals, sds, inverses;
  pomp_mask sure = 0;
  EACH_FLOATS(i, n) {
    floats variance = FLOATS(c->mean, i) * (1.0f - FLOATS(c->p, i));
    FLOATS(sds, i) = f_sqrt(variance);
    FLOATS(inverses, i) = 1.0f / variance;
  }
  rough_normals(normals, c->words, n);
  EACH_FLOATS(i, n) {
    floats w = FLOATS(normals, i), z = w * w, p = FLOATS(c->p, i);
    floats sd = FLOATS(sds, i), inverse = FLOATS(inverses, i);
    floats x = (FLOATS(c->fraction, i) - 0.5f) + QUANTILE_OFFSET(float, w, z, p, sd, inverse);
    floats error = QUANTILE_REMAINDER(float, z, sd, inverse) + EXPANSION_ERROR(sd);
    floats nearest = x + ROUNDER - ROUNDER;
    FLOATS(c->offset, i) = nearest;
    sure |= f_bits(f_abs(x - nearest) + error < 0.5f, i);
  }
  return sure & mask;
}

/* The variate, to within 1.2e-7. */
static inline floats rough_uniform(ints word) {
  return to_floats(word ^ INT32_MIN) * 0x1p-32f + 0.5f;
}

/*
 * Adds up P(k) = P(k - 1) (first / k - odds), and counts the partial sums that lie below each end
 * of the variate's bracket. All lanes are at the same k. The tiny terms added to two products keep
 * them from becoming subnormal, which is slow on some processors.
 */
static pomp_mask walk(rough_counts *c, pomp_mask mask, int n) {
  float_column rest, mass, first, odds;
  int_column least, most;
  EACH_FLOATS(i, n) {
    floats p = FLOATS(c->p, i), mean = FLOATS(c->mean, i);
    floats half = 1.0f / (2.0f - p), inverse = 1.0f / (1.0f - p);
    // log P(0) is mean log(1 - p) / p, by the series of artanh.
    floats s = p * half, z = s * s + 1e-15f, w = z * z;
    floats series = (1.0f + z * (1.0f / 3)) +
                    w * ((1.0f / 5 + z * (1.0f / 7)) + w * (1.0f / 9 + z * (1.0f / 11)));
    FLOATS(mass, i) = mean * -2.88539008f * half * series;
    FLOATS(odds, i) = p * inverse;
    FLOATS(first, i) = (mean + p) * inverse;
  }
  EACH_FLOATS(i, n) {
    FLOATS(mass, i) = f_exp2(FLOATS(mass, i));
    FLOATS(rest, i) = rough_uniform(INTS(c->words, i));
    // The counts start from minus the whole number, in the low bits of a float.
    floats start = FLOATS(c->fraction, i) - FLOATS(c->mean, i) + ROUNDER;
    INTS(least, i) = INTS(most, i) = (ints)start;
  }
  pomp_mask walking = mask, sure = 0;
  for (int k = 0; walking && k < MOST_STEPS; k += STEPS_A_PASS) {
    pomp_mask beyond = 0;
    EACH_FLOATS(i, n) {
      floats u = FLOATS(rest, i), term = FLOATS(mass, i);
      float_bits low = (float_bits)INTS(least, i), high = (float_bits)INTS(most, i);
#pragma GCC unroll 4
      for (int step = 0; step < STEPS_A_PASS; step++) {
        u -= term;
        low -= (float_bits)(u > WALK_ERROR);
        high -= (float_bits)(u > -WALK_ERROR);
        term = term * (FLOATS(first, i) * reciprocals[k + step] - FLOATS(odds, i)) + 1e-25f;
      }
      beyond |= f_bits(u > -WALK_ERROR, i);
      FLOATS(rest, i) = u;
      FLOATS(mass, i) = term;
      INTS(least, i) = (ints)low;
      INTS(most, i) = (ints)high;
    }
    walking &= beyond;
  }
  EACH_FLOATS(i, n) {
    FLOATS(c->offset, i) = FLOATS(least, i) - ROUNDER;
    sure |= f_bits(INTS(least, i) == INTS(most, i), i);
  }
  return sure & mask & ~walking;
}

/* Packs some lanes side by side, so that no vector is wasted on the others, or changes them. */
__attribute__((noinline)) static pomp_mask settle_packed(shortcut *settle, rough_counts *c,
                                                         pomp_mask mask) {
  int count = __builtin_popcountll(mask), k = 0, last = (count - 1) & -FLOAT_WIDTH;
  if (count < FEWEST_PACKED) return 0;
  rough_counts packed;
  uint8_t lanes[POMP_LANES];
  INTS(packed.words, last) = (ints){0};
  FLOATS(packed.mean, last) = FLOATS(packed.p, last) = FLOATS(packed.fraction, last) = (floats){0};
  POMP_EACH_LANE(i, mask) {
    packed.words[k] = c->words[i];
    packed.mean[k] = c->mean[i];
    packed.p[k] = c->p[i];
    packed.fraction[k] = c->fraction[i];
    lanes[k++] = (uint8_t)i;
  }
  pomp_mask all = pomp_first_lanes(count), sure = settle(&packed, all, count);
  for (k = 0; k < count; k++) c->offset[lanes[k]] = packed.offset[k];
  POMP_EACH_LANE(j, all & ~sure) mask ^= (pomp_mask)1 << lanes[j];
  return mask;
}

static pomp_mask rough_quantiles(rough_counts *c, pomp_mask mask) {
  int_column is_zero;
  pomp_mask narrow = 0, zero = 0, small = 0, sure;
  int n = float_span_of(mask);
  EACH_FLOATS(i, n) {
    floats mean = FLOATS(c->mean, i);
    narrow |= f_bits(mean - mean * FLOATS(c->p, i) < EXPANSION_FROM_VARIANCE, i);
  }
  narrow &= mask;
  if (!narrow) return mask & ~expand(c, mask, n);
  EACH_FLOATS(i, n) {
    // P(0) is at least 1 - mean. Below one half, the whole number nearest the mean is 0 too.
    floats mean = FLOATS(c->mean, i);
    INTS(is_zero, i) = (rough_uniform(INTS(c->words, i)) + mean < 1 - WALK_ERROR) & (mean < 0.5f);
    zero |= f_bits(INTS(is_zero, i), i);
    small |= f_bits(mean < WALK_BELOW_MEAN, i);
  }
  pomp_mask open = mask & ~zero, large = open & ~small;
  narrow &= open;
  // The shortcut that more lanes need takes all that it can, and the other takes the rest.
  int is_walked = __builtin_popcountll(narrow) > __builtin_popcountll(large);
  pomp_mask few = is_walked ? large : narrow, many = open & ~few;
  shortcut *first = is_walked ? walk : expand, *second = is_walked ? expand : walk;
  sure = __builtin_popcountll(many) > n / 4 ? first(c, many, n) : settle_packed(first, c, many);
  sure |= settle_packed(second, c, few);
  if (zero)
    EACH_FLOATS(i, n) INTS(c->offset, i) &= ~INTS(is_zero, i);
  return open & ~sure;
}
