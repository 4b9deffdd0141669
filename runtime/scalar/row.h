/* Calls of a component for one particle, whose states lie in a row. */
#ifndef POMP_ROW_H
#define POMP_ROW_H

#include "run.h"

/* Rounded before it is added to anything, as in JavaScript. */
static inline double rounded(double product) {
  volatile double kept = product;
  return kept;
}

/* Sets the frame's covariates as `lookup` in src/model/covariates.ts gives them. */
void pomp_set_covariates(const pomp_model *m, double t);

static inline void set_time(pomp_run *run, double t) {
  run->frame.t = t;
  if (run->model->ncovars > 0) pomp_set_covariates(run->model, t);
}

/* Sets the frame for step `taken` of interval `k`. */
static inline void set_step(pomp_run *run, const pomp_schedule *s, int k, double taken) {
  run->frame.dt = s->dts[k];
  set_time(run, s->bases[k] + rounded((s->offsets[k] + taken) * s->dts[k]));
}

/* Fails, unless the value marks a missing observable. */
void pomp_refuse_output(const pomp_component *c, int index, double value) __attribute__((cold));

#define IN_RANGE(c, value) (((value) >= (c)->range[0]) & ((value) <= (c)->range[1]))

/* Makes `c` the component that is running. */
static inline void enter(pomp_run *run, const pomp_component *c) {
  run->component = c;
  run->lane = NO_LANE;
  run->frame.event = (int)c->event;
}

/* Runs the running component on the states `x`. */
static inline void call_on_row(pomp_run *run, const pomp_component *c, const double *x,
                               double *out) {
  if (c->start != POMP_FROM_ANYTHING) {
    const double *start = c->start == POMP_FROM_STATES   ? x
                          : c->start == POMP_FROM_PARAMS ? run->frame.params
                                                         : c->blanks;
    // Volatile, or this becomes memcpy, whose wide loads must wait for the narrow stores before
    // them.
    for (int j = 0; j < c->width; j++) ((volatile double *)out)[j] = start[j];
  }
  run->frame.x = x;
  run->frame.out = out;
  c->scalar(&run->frame);
  if (c->start == POMP_FROM_ANYTHING) return;
  for (int j = 0; j < c->width; j++) {
    if (!IN_RANGE(c, out[j])) pomp_refuse_output(c, j, out[j]);
  }
}

/* Runs a component from the model's rows into `row_out`. */
static inline void apply_to_row(pomp_run *run, const pomp_component *c) {
  enter(run, c);
  call_on_row(run, c, run->model->row_x, run->model->row_out);
}

/*
 * Takes the steps of interval `k` for `count` particles, whose rows lie end to end in `x`. Unless
 * the step works in place, the rows go back and forth between that and `spare`, and the one in which they end is returned.
 */
static inline double *step_rows(pomp_run *run, const pomp_schedule *s, int k, int count, double *x,
                                double *spare) {
  const pomp_model *m = run->model;
  enter(run, s->step);
  if (s->step->steps) {
    for (int i = 0; i < count; i++) {
      pomp_gather_params(m, i);
      run->frame.x = x + i * m->nstates;
      s->step->steps(run, s, k, x + i * m->nstates);
    }
    return x;
  }
  for (double taken = 0; taken < s->counts[k]; taken++) {
    set_step(run, s, k, taken);
    for (int i = 0; i < count; i++) {
      pomp_gather_params(m, i);
      call_on_row(run, s->step, x + i * m->nstates, spare + i * m->nstates);
    }
    double *next = spare;
    spare = x;
    x = next;
  }
  return x;
}

#endif
