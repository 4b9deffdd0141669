/* What a routine is given, and what it may ask of the run that calls it. */
#ifndef POMP_ROUTINE_H
#define POMP_ROUTINE_H

/*
 * One particle at one time. A routine reads the frame and writes to `out`:
 *
 *   component          `out` receives                     and starts as
 *   rinit              the states                         NaN (accumulators: 0)
 *   a process step     the states after the step          a copy of `x`
 *   a Gillespie rate   the rate                           NaN
 *   a vector field     the derivatives of the states      NaN
 *   a map              the next states                    a copy of `x`
 *   rmeasure, emeasure the observables                    POMP_MISSING
 *   vmeasure           covariance (a, b) at a * nobs + b  POMP_MISSING (off the diagonal: 0)
 *   every density      its logarithm                      NaN
 *   rprior             the parameters                     a copy of `params`
 *   toEst, fromEst     the transformed parameters         a copy of `params`
 *
 * Any other NaN left in `out` is an error. Threads call routines at the same time, so a routine
 * must not write to a global or static variable.
 */
typedef struct {
  double *out;
  const double *x;      /* the states, in the order of `statenames` */
  const double *params; /* those of `paramnames` in that order, then the others */
  const double *covars; /* the covariates at `t`, in the order of the table's columns */
  const double *y;      /* dmeasure: the observables, in the data's order; NaN when missing */
  const double *x2;     /* dprocess: the states at `t2` */
  double t;
  double dt; /* a process step, or a skeleton that is a map: the length of the step */
  double t2; /* dprocess: the end of the transition */
  int event; /* a Gillespie rate: which event, counted from 1 */
} pomp_frame;

typedef void pomp_routine(const pomp_frame *frame);

/* The one NaN that a routine may leave in an observable, to say that it is missing. */
#define POMP_MISSING __builtin_nan("1954")

/* An entry of the model's `userdata` that is a number or an array of numbers. */
const double *pomp_userdata_double(const char *name);
/* The same for an entry whose numbers are all whole and fit an int. */
const int *pomp_userdata_int(const char *name);

/* Ends the run with a PompError that names the component, the time and the values read. */
void pomp_error(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));
/* Writes to Node's standard output once the present block of particles is done. */
void pomp_print(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Writes a line to Node's standard error. Each thread reports a model's first warning only. */
void pomp_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
