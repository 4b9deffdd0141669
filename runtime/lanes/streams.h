/* Uniform and normal draws for the first `n` lanes of a column, from side-by-side generators. */
#ifndef POMP_STREAMS_H
#define POMP_STREAMS_H

/* Strictly between 0 and 1. */
static void fill_uniform(double *out, int n);
static void fill_normal(double *out, int n);

#endif
