/* The state of one call from Node. It lives on that call's stack, so threads share nothing. */
#ifndef POMP_RUN_H
#define POMP_RUN_H

#include <pomp/routine.h>
#include <setjmp.h>
#include <stddef.h>
#include <stdint.h>

#include "generator.h"
#include "model.h"

#define NO_LANE (-1)

struct pomp_run {
  const pomp_model *model;
  pomp_generator generator;
  /* Word `w` of the side-by-side generator `i` is at `[w][i]`; seeded on first use. */
  uint64_t streams[4][POMP_STREAMS];
  int has_streams;
  /* What is running, for the report of a failure. */
  const pomp_component *component;
  pomp_frame frame;
  int lane; /* NO_LANE while the frame is that of one particle */
  /* While each lane has its own time: how far it is beyond that of the frame. */
  const double *lane_times;
  int has_output;
  jmp_buf escape;
};

/* A snippet's `rnorm(0, 1)` has no argument that could lead to its run. */
extern _Thread_local pomp_run *pomp_current;

/* Records a failure of the present lane, and leaves the call. */
void pomp_fail(pomp_failure kind, int count, const double *values) __attribute__((noreturn));
/* Fails because the function or distribution `name` does not take these arguments. */
void pomp_refuse(pomp_failure kind, const char *name, int count, const double *values)
    __attribute__((noreturn, cold));

/* Copies one lane's parameters into their places among the rest. */
static inline void pomp_gather_params(const pomp_model *m, int lane) {
  for (int j = 0; j < m->nvarying; j++) {
    m->row_params[m->varying[j]] = m->varying_columns[j * POMP_LANES + lane];
  }
}

/* Copies one lane of the columns into the rows. */
static inline void pomp_gather_row(const pomp_model *m, int lane, int with_x2) {
  for (int j = 0; j < m->nstates; j++) m->row_x[j] = m->x[j * POMP_LANES + lane];
  for (int j = 0; with_x2 && j < m->nstates; j++) m->row_x2[j] = m->x2[j * POMP_LANES + lane];
  pomp_gather_params(m, lane);
}

#define POMP_VALUES(...) \
  (int)(sizeof((double[]){__VA_ARGS__}) / sizeof(double)), (double[]) { __VA_ARGS__ }

#endif
