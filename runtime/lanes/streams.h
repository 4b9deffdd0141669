/* Uniform and normal draws for the first `n` lanes of a column, from side-by-side generators. */
#ifndef POMP_STREAMS_H
#define POMP_STREAMS_H

#include <lowered/vector.h>

#define WORDS(array, i) (*(pomp_words *)((array) + (i)))

/* Strictly between 0 and 1, from the high 52 bits. */
static inline pomp_vector to_uniform(pomp_words word) {
  return (pomp_vector)((word >> 12) | 0x3ff0000000000000) - (1 - 0x1p-53);
}

/* Strictly between 0 and 1. */
static void fill_uniform(double *out, int n);
static void fill_normal(double *out, int n);
/* `n` words of 64 random bits. */
static void fill_words(void *out, int n);

#endif
