/* Vectors of single precision, which have twice the lanes, for a first attempt at a count. */
#ifndef POMP_FLOATS_H
#define POMP_FLOATS_H

#include <lowered/lanes.h>

#define FLOAT_WIDTH (2 * POMP_WIDTH)

POMP_VECTOR_OF(float, floats);
/* Also the result of a comparison: -1 or 0 in each lane. */
POMP_VECTOR_OF(int32_t, ints);
POMP_VECTOR_OF(uint32_t, float_bits);
/* As many lanes as a `pomp_vector`. */
typedef float half_floats __attribute__((vector_size(4 * POMP_WIDTH), aligned(4), may_alias));

typedef float float_column[POMP_LANES] __attribute__((aligned(64)));
typedef int32_t int_column[POMP_LANES] __attribute__((aligned(64)));

#define FLOATS(column, i) (*(floats *)((column) + (i)))
#define INTS(column, i) (*(ints *)((column) + (i)))
#define HALF_FLOATS(column, i) (*(half_floats *)((column) + (i)))
#define EACH_FLOATS(i, n) for (int i = 0; i < (n); i += FLOAT_WIDTH)

/* Adding this to a float below 2^22 rounds it to a whole number, which the low bits then hold. */
#define ROUNDER 0x1.8p23f

/* The lanes up to the last active one, in whole vectors of floats on any processor. */
static inline int float_span_of(pomp_mask mask) {
  return (POMP_LANES - __builtin_clzll(mask) + 2 * POMP_STREAMS - 1) & -(2 * POMP_STREAMS);
}

static inline half_floats narrowed(pomp_vector x) {
  return __builtin_convertvector(x, half_floats);
}

static inline pomp_vector widened(half_floats x) {
  pomp_vector y;
#pragma GCC unroll 8
  for (int i = 0; i < POMP_WIDTH; i++) y[i] = x[i];
  return y;
}

static inline floats to_floats(ints x) { return __builtin_convertvector(x, floats); }

static inline floats f_abs(floats x) { return (floats)((ints)x & INT32_MAX); }

static inline floats f_sqrt(floats x) {
  floats y;
#pragma GCC unroll 16
  for (int i = 0; i < FLOAT_WIDTH; i++) y[i] = __builtin_sqrtf(x[i]);
  return y;
}

/* Flags as the bits of a mask, from bit `i` up. */
static inline pomp_mask f_bits(ints flags, int i) {
#if POMP_WIDTH == 8
  pomp_mask bits = (uint16_t)__builtin_ia32_cvtd2mask512(flags);
#elif POMP_WIDTH == 4
  pomp_mask bits = (unsigned)__builtin_ia32_movmskps256((floats)flags);
#else
  pomp_mask bits = (flags[0] & 1) | (flags[1] & 2) | (flags[2] & 4) | (flags[3] & 8);
#endif
  return bits << i;
}

/* For x from -32 to 0, with a relative error below 3e-7. The polynomial is a minimax fit. */
static inline floats f_exp2(floats x) {
  floats shifted = x + ROUNDER, r = x - (shifted - ROUNDER), z = r * r;
  floats power = (1.00000007f + r * 0.693146967f) + z * ((0.240221194f + r * 0.0555071341f) +
                                                         z * (0.00967556188f + r * 0.00132764861f));
  return (floats)((float_bits)power + ((float_bits)shifted << 23));
}

/* For x from 2^-12 to 1, with an absolute error below 1e-6. The polynomial is a minimax fit. */
static inline floats f_log2(floats x) {
  const uint32_t root_half = 0x3f3504f3;
  float_bits bits = (float_bits)x - root_half;
  floats f = (floats)((bits & 0x7fffff) + root_half) - 1.0f, z = f * f;
  floats low = (1.44269973f - f * 0.721375892f) + z * (0.480464793f - f * 0.358960951f);
  floats high = (0.297265221f - f * 0.272707113f) + z * 0.170636809f;
  return to_floats((ints)bits >> 23) + f * (low + z * z * high);
}

#endif
