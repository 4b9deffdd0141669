/*
 * What Node tells the driver, and what the driver tells Node. Every field has eight bytes, and
 * src/hitch/native/run/ writes them in this order.
 */
#ifndef POMP_MODEL_H
#define POMP_MODEL_H

#include <lowered/lane-count.h>
#include <pomp/routine.h>
#include <stdint.h>

/*
 * A routine for up to POMP_LANES particles. `out`, `x`, `x2` and `varying` are columns of that
 * length; `frame->params` holds the parameters that do not vary. It writes every output.
 */
typedef void pomp_lanes_routine(const pomp_frame *frame, const double *varying, int count);

typedef struct pomp_run pomp_run;
typedef struct pomp_schedule pomp_schedule;

/* Takes one particle's states, in `row`, through all the steps of interval `k`. */
typedef void pomp_steps_routine(pomp_run *run, const pomp_schedule *s, int k, double *row);

/* Positions in `now`, as in src/hitch/site.ts. */
enum { NOW_T, NOW_DT, NOW_T2, NOW_COVARS };

/* What a component's outputs start as. Lowered code writes and checks them all itself. */
enum { POMP_FROM_BLANKS, POMP_FROM_STATES, POMP_FROM_PARAMS, POMP_FROM_ANYTHING };

typedef struct {
  int64_t id;
  pomp_routine *scalar;      /* null for a lowered step */
  pomp_lanes_routine *lanes; /* null when there is none */
  pomp_steps_routine *steps; /* likewise */
  int64_t width;             /* the number of outputs */
  int64_t start;
  const double *blanks;
  const double *range;    /* an output outside it, or NaN, is a failure */
  int64_t may_be_missing; /* POMP_MISSING is no failure */
  int64_t may_draw;
  int64_t event;
  /* For lowered code: whether it reads the time or a covariate, its tables, and its work arrays. */
  int64_t is_timed;
  const double *constants;
  const int32_t *indices;
  double *shared, *own;
} pomp_component;

typedef struct {
  const char *name;
  const double *doubles;
  const int *ints; /* null unless every value is one */
} pomp_userdata;

typedef enum {
  POMP_BAD_OUTPUT = 1, /* values: the output's index, the output */
  POMP_BAD_ARGUMENTS,  /* text: a distribution; values: its arguments */
  POMP_BAD_COUNT,      /* text: a distribution; values: the value scored */
  POMP_BAD_CALL,       /* text: a function that TypeScript lacks; values: its arguments */
  POMP_BAD_DRAW,       /* a draw in a component that must not be random */
  POMP_MESSAGE,        /* text: the message */
  POMP_THROWN,         /* values: the site in lowered code, the numbers in its message */
  POMP_TOO_MANY_EVENTS /* values: the total rate, the events projected */
} pomp_failure;

#define POMP_MOST_VALUES 1024
#define POMP_TEXT_SIZE 1024
#define POMP_PRINT_SIZE 65536

typedef struct {
  double kind, component, t, dt, t2, count;
  double values[POMP_MOST_VALUES];
  char text[POMP_TEXT_SIZE];
  char warning[POMP_TEXT_SIZE];
  char printed[POMP_PRINT_SIZE];
} pomp_report;

typedef struct {
  int64_t nstates, nparams, nobs, ncovars;
  int64_t nvarying;
  const int32_t *varying; /* positions among the parameters */
  int64_t naccumulators;
  const int32_t *accumulators;

  int64_t ncovar_times, covars_are_constant;
  const double *covar_times;
  const double *const *covar_columns;

  int64_t nevents;
  int64_t nrates; /* one component for each event, or one for all */
  const pomp_component *const *rates;
  /* Event `e` adds `changes[c]` to the state `changed[c]`, for `c` from `change_starts[e]` on. */
  const int32_t *change_starts, *changed;
  const double *changes;
  const double *event_limits; /* hmax, and the most events */
  /* The process for many particles at once; null if the rates have no such form. */
  void (*lanes_gillespie)(pomp_run *run, const pomp_schedule *s, int k, int count);

  int64_t nuserdata;
  const pomp_userdata *const *userdata;

  /* One particle's inputs and outputs. After a failure they hold those that caused it. */
  double *row_x, *row_x2, *row_params, *row_covars, *row_out;
  double *row_rates;
  /* Columns of POMP_LANES. */
  double *x, *x2, *varying_columns, *out;
  pomp_report *report;
} pomp_model;

/* A `Schedule` of src/hitch/schedule.ts, with all that runs on it: each argument slows a call. */
struct pomp_schedule {
  const pomp_model *model;
  const pomp_component *rinit;    /* null when the states are given */
  const pomp_component *step;     /* null for a Gillespie process */
  const pomp_component *rmeasure; /* null when it is not in C */
  int64_t ntimes;
  const double *t0, *times, *counts, *dts, *bases, *offsets;
  const uint8_t *restarts; /* for each interval in turn, a flag for each accumulator */
};

#endif
