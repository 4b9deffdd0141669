/* Up to POMP_LANES particles, copied out of a block into the model's columns. */
#ifndef POMP_CHUNK_H
#define POMP_CHUNK_H

#include "row.h"

/* Runs a component on each of `count` particles, and writes the columns `out`, which may be `x`. */
void pomp_apply(pomp_run *run, const pomp_component *c, int count, double *out);
/* Zeroes the accumulators that restart, then crosses interval `k`. */
void pomp_cross(pomp_run *run, const pomp_schedule *s, int k, int count);
void pomp_gillespie(pomp_run *run, const pomp_schedule *s, int k, int count);

#endif
