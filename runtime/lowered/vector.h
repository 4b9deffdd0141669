/* Vectors of the processor's own width, through the extensions that GCC and Clang share. */
#ifndef POMP_VECTOR_H
#define POMP_VECTOR_H

#include <stdint.h>

#if defined(__AVX512DQ__)
#define POMP_WIDTH 8
#elif defined(__AVX2__)
#define POMP_WIDTH 4
#else
#define POMP_WIDTH 2
#endif

#define POMP_VECTOR_OF(type, name) \
  typedef type name __attribute__((vector_size(8 * POMP_WIDTH), aligned(8), may_alias))
POMP_VECTOR_OF(double, pomp_vector);
POMP_VECTOR_OF(uint64_t, pomp_words);
/* The result of a comparison: all ones or all zeros in each lane. */
POMP_VECTOR_OF(long long, pomp_flags);

/* The vector that starts at lane `i` of a column. */
#define POMP_AT(column, i) (*(pomp_vector *)((column) + (i)))
#define POMP_EACH_VECTOR(i, n) for (int i = 0; i < (n); i += POMP_WIDTH)

#define POMP_LANEWISE(name, function)                                                   \
  static inline pomp_vector name(pomp_vector x) {                                       \
    pomp_vector y;                                                                      \
    _Pragma("GCC unroll 8") for (int i = 0; i < POMP_WIDTH; i++) y[i] = function(x[i]); \
    return y;                                                                           \
  }
POMP_LANEWISE(pomp_v_sqrt, __builtin_sqrt)
POMP_LANEWISE(pomp_v_floor, __builtin_floor)
POMP_LANEWISE(pomp_v_ceil, __builtin_ceil)
POMP_LANEWISE(pomp_v_trunc, __builtin_trunc)

/* Subtracting zero, unlike adding it, keeps the sign of a zero. */
static inline pomp_vector pomp_v_all(double x) { return x - (pomp_vector){0}; }

static inline pomp_vector pomp_v_abs(pomp_vector x) {
  return (pomp_vector)((pomp_words)x & (UINT64_MAX >> 1));
}

static inline pomp_vector pomp_v_choose(pomp_flags flags, pomp_vector yes, pomp_vector no) {
  return (pomp_vector)((flags & (pomp_flags)yes) | (~flags & (pomp_flags)no));
}
#define POMP_SELECT(flags, yes, no) pomp_v_choose((pomp_flags)(flags), yes, no)

/* Flags as 1 and 0. */
#define POMP_ONES(flags) ((pomp_vector)((pomp_flags)(flags) & (pomp_flags)pomp_v_all(1)))

static inline uint64_t pomp_v_bits(pomp_flags flags) {
#if POMP_WIDTH == 8
  return (uint8_t)__builtin_ia32_cvtq2mask512(flags);
#elif POMP_WIDTH == 4
  return (unsigned)__builtin_ia32_movmskpd256((pomp_vector)flags);
#else
  return (flags[0] & 1) | (flags[1] & 2);
#endif
}
/* Flags as the bits of a mask, from bit `i` up. */
#define POMP_BITS(flags, i) (pomp_v_bits((pomp_flags)(flags)) << (i))

#endif
