/* Up to POMP_LANES particles, copied out of a block into the model's columns. */
#ifndef POMP_CHUNK_H
#define POMP_CHUNK_H

#include "run.h"

/* Sets the frame's time, and its covariates as `lookup` in src/model/covariates.ts gives them. */
void pomp_set_time(pomp_run *run, double t);
/* Runs a component on one particle, from the model's rows into `row_out`. */
void pomp_apply_to_row(pomp_run *run, const pomp_component *c);
/* Runs a component on each of `count` particles, and writes the columns `out`, which may be `x`. */
void pomp_apply(pomp_run *run, const pomp_component *c, int count, double *out);
/* Zeroes the accumulators, then crosses interval `k`. With no `step`, events are simulated. */
void pomp_cross(pomp_run *run, const pomp_component *step, const pomp_schedule *s, int k, int count);
void pomp_gillespie(pomp_run *run, const pomp_schedule *s, int k, int count);

#endif
