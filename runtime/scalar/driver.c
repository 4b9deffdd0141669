/* The calls that Node makes, each on a whole `Block` of src/hitch/types.ts. */
#include <string.h>

#include "chunk.h"

/* What a call returns. Each bit sends Node to the model's report. */
enum { FAILED = 1, HAS_OUTPUT = 2 };

/* `stream` is null when the component must not draw. */
static void begin(pomp_run *run, const pomp_model *m, const double *params, uint32_t *stream) {
  run->model = m;
  run->lane_times = NULL;
  run->has_streams = run->has_output = 0;
  run->frame = (pomp_frame){.params = m->row_params, .covars = m->row_covars};
  if (stream) seed_generator(&run->generator, stream);
  for (int j = 0; j < m->nparams; j++) m->row_params[j] = params[j];
  pomp_current = run;
}

static int end(int status) {
  if (pomp_current->has_output) status |= HAS_OUTPUT;
  pomp_current = NULL;
  return status;
}

static int chunk_size(int done, int count) {
  return count - done < POMP_LANES ? count - done : POMP_LANES;
}

/* The lanes that pad the chunk repeat its first particle, so they hold ordinary numbers. */
static void load(double *columns, int64_t width, const double *from, int64_t stride, int first,
                 int n) {
  for (int j = 0; j < width; j++) {
    double *column = columns + j * POMP_LANES;
    memcpy(column, from + j * stride + first, n * sizeof *column);
    for (int i = n; i < pomp_padded(n); i++) column[i] = column[0];
  }
}

static void store(const double *columns, int64_t width, double *to, int64_t stride, int first,
                  int n) {
  for (int j = 0; j < width; j++) {
    memcpy(to + j * stride + first, columns + j * POMP_LANES, n * sizeof *to);
  }
}

/*
 * Priors and transforms have no particles and no time, only whole sets of parameters, end to end.
 */
static void evaluate_sets(pomp_run *run, const pomp_component *c, int count, const double *params,
                          double *out) {
  const pomp_model *m = run->model;
  for (int set = 0; set < count; set++) {
    for (int j = 0; j < m->nparams; j++) m->row_params[j] = *params++;
    apply_to_row(run, c);
    for (int j = 0; j < c->width; j++) *out++ = m->row_out[j];
  }
}

/*
 * One component at one moment. `x2` is null but for dprocess, and `now` for a prior or transform.
 */
int pomp_evaluate(const pomp_model *m, const pomp_component *c, int start, int count, int stride,
                  const double *x, const double *params, const double *varying, const double *x2,
                  const double *now, double *out, uint32_t *stream) {
  pomp_run run;
  begin(&run, m, params, stream);
  if (_setjmp(run.escape)) return end(FAILED);
  if (!now) {
    evaluate_sets(&run, c, count, params, out);
    return end(0);
  }
  run.frame.t = now[NOW_T];
  run.frame.dt = now[NOW_DT];
  run.frame.t2 = now[NOW_T2];
  run.frame.x2 = x2;
  run.frame.y = now + NOW_COVARS + m->ncovars;
  for (int j = 0; j < m->ncovars; j++) m->row_covars[j] = now[NOW_COVARS + j];
  for (int done = 0; done < count; done += POMP_LANES) {
    int n = chunk_size(done, count), first = start + done;
    load(m->x, m->nstates, x, stride, first, n);
    if (x2) load(m->x2, m->nstates, x2, stride, first, n);
    load(m->varying_columns, m->nvarying, varying, stride, first, n);
    pomp_apply(&run, c, n, m->out);
    store(m->out, c->width, out, stride, first, n);
  }
  return end(0);
}

/* The process across interval `k`. */
int pomp_advance(const pomp_schedule *s, int k, int start, int count, int stride, double *x,
                 const double *params, const double *varying, uint32_t *stream) {
  const pomp_model *m = s->model;
  pomp_run run;
  begin(&run, m, params, stream);
  if (_setjmp(run.escape)) return end(FAILED);
  for (int done = 0; done < count; done += POMP_LANES) {
    int n = chunk_size(done, count), first = start + done;
    load(m->x, m->nstates, x, stride, first, n);
    load(m->varying_columns, m->nvarying, varying, stride, first, n);
    pomp_cross(&run, s, k, n);
    store(m->x, m->nstates, x, stride, first, n);
  }
  return end(0);
}

/* Puts time `k` of each particle's series in place. */
static void record(const double *columns, int64_t width, double *series, int64_t ntimes, int k,
                   int n) {
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < width; j++)
      series[(i * width + j) * ntimes + k] = columns[j * POMP_LANES + i];
  }
}

/* One simulation, as each step of a Markov chain asks for: its states never leave their row. */
static void simulate_alone(pomp_run *run, const pomp_schedule *s, double *obs, double *states) {
  const pomp_model *m = run->model;
  double *x = m->x2, *other = m->out;
  for (int j = 0; j < m->nstates; j++) x[j] = m->x[j * POMP_LANES];
  pomp_gather_params(m, 0);
  for (int k = 0; k < s->ntimes; k++) {
    for (int j = 0; j < m->naccumulators; j++) {
      if (s->restarts[k * m->naccumulators + j]) x[m->accumulators[j]] = 0;
    }
    x = step_rows(run, s, k, 1, x, other);
    other = x == m->out ? m->x2 : m->out;
    for (int j = 0; states && j < m->nstates; j++) states[j * s->ntimes + k] = x[j];
    if (!obs) continue;
    set_time(run, s->times[k]);
    enter(run, s->rmeasure);
    call_on_row(run, s->rmeasure, x, m->row_out);
    for (int j = 0; j < m->nobs; j++) obs[j * s->ntimes + k] = m->row_out[j];
  }
  for (int j = 0; j < m->nstates; j++) m->x[j * POMP_LANES] = x[j];
}

static void simulate_chunk(pomp_run *run, const pomp_schedule *s, int n, double *obs,
                           double *states) {
  const pomp_model *m = run->model;
  for (int k = 0; k < s->ntimes; k++) {
    pomp_cross(run, s, k, n);
    if (states) record(m->x, m->nstates, states, s->ntimes, k, n);
    if (!obs) continue;
    set_time(run, s->times[k]);
    pomp_apply(run, s->rmeasure, n, m->out);
    record(m->out, m->nobs, obs, s->ntimes, k, n);
  }
}

/* Whole simulations. `obs` and `states` may each be null. */
int pomp_simulate(const pomp_schedule *s, int start, int count, int stride, double *x,
                  const double *params, const double *varying, double *obs, double *states,
                  uint32_t *stream) {
  const pomp_model *m = s->model;
  pomp_run run;
  begin(&run, m, params, stream);
  if (_setjmp(run.escape)) return end(FAILED);
  for (int done = 0; done < count; done += POMP_LANES) {
    int n = chunk_size(done, count), first = start + done;
    load(m->x, m->nstates, x, stride, first, n);
    load(m->varying_columns, m->nvarying, varying, stride, first, n);
    if (s->rinit) {
      set_time(&run, *s->t0);
      pomp_apply(&run, s->rinit, n, m->x);
    }
    if (n == 1 && s->step)
      simulate_alone(&run, s, obs, states);
    else
      simulate_chunk(&run, s, n, obs, states);
    if (obs) obs += n * m->nobs * s->ntimes;
    if (states) states += n * m->nstates * s->ntimes;
    store(m->x, m->nstates, x, stride, first, n);
  }
  return end(0);
}
