#include "chunk.h"

#include <string.h>

/* With fewer particles than this, vectors would be mostly padding. */
#define FEWEST_LANES 6

void pomp_set_time(pomp_run *run, double t) {
  const pomp_model *m = run->model;
  run->frame.t = t;
  if (m->ncovars == 0) return;
  const double *times = m->covar_times;
  int64_t row = 0;
  for (int64_t left = m->ncovar_times; left > 1; left -= left / 2) {
    if (times[row + left / 2] <= t) row += left / 2;
  }
  int64_t other = row + 1 < m->ncovar_times ? row + 1 : row > 0 ? row - 1 : 0;
  double span = times[other] - times[row];
  double share = !m->covars_are_constant && span != 0 ? (t - times[row]) / span : 0;
  for (int j = 0; j < m->ncovars; j++) {
    const double *column = m->covar_columns[j];
    m->row_covars[j] = column[row] + share * (column[other] - column[row]);
  }
}

static void refuse_output(const pomp_component *c, int index, double value) {
  double size = __builtin_fabs(value), missing = POMP_MISSING;
  if (c->may_be_missing && memcmp(&size, &missing, sizeof size) == 0) return;
  pomp_fail(POMP_BAD_OUTPUT, POMP_VALUES(index, value));
}

static inline int in_range(const pomp_component *c, double value) {
  return (value >= c->range[0]) & (value <= c->range[1]);
}

static inline void point_at_rows(pomp_run *run, const pomp_component *c) {
  const pomp_model *m = run->model;
  run->component = c;
  run->frame.out = m->row_out;
  run->frame.x = m->row_x;
  if (run->frame.x2) run->frame.x2 = m->row_x2;
  run->frame.event = (int)c->event;
}

static inline void call_on_row(pomp_run *run, const pomp_component *c) {
  const pomp_model *m = run->model;
  double *out = m->row_out;
  const double *start = c->start == POMP_FROM_STATES   ? m->row_x
                        : c->start == POMP_FROM_PARAMS ? m->row_params
                                                       : c->blanks;
  for (int j = 0; j < c->width; j++) out[j] = start[j];
  c->scalar(&run->frame);
  for (int j = 0; j < c->width; j++) {
    if (!in_range(c, out[j])) refuse_output(c, j, out[j]);
  }
}

void pomp_apply_to_row(pomp_run *run, const pomp_component *c) {
  point_at_rows(run, c);
  call_on_row(run, c);
}

static void apply_to_lanes(pomp_run *run, const pomp_component *c, int count, double *out) {
  const pomp_model *m = run->model;
  run->component = c;
  run->frame.out = m->out;
  run->frame.x = m->x;
  if (run->frame.x2) run->frame.x2 = m->x2;
  c->lanes(&run->frame, m->varying_columns, count);
  for (int j = 0; j < c->width; j++) {
    const double *column = m->out + j * POMP_LANES;
    for (int i = 0; i < count; i++) {
      if (in_range(c, column[i])) continue;
      run->lane = i;
      refuse_output(c, j, column[i]);
    }
  }
  if (out != m->out) memcpy(out, m->out, c->width * POMP_LANES * sizeof *out);
}

void pomp_apply(pomp_run *run, const pomp_component *c, int count, double *out) {
  if (c->lanes && count >= FEWEST_LANES) {
    apply_to_lanes(run, c, count, out);
    return;
  }
  const pomp_model *m = run->model;
  point_at_rows(run, c);
  for (int i = 0; i < count; i++) {
    pomp_gather_row(m, i, run->frame.x2 != NULL);
    call_on_row(run, c);
    for (int j = 0; j < c->width; j++) out[j * POMP_LANES + i] = m->row_out[j];
  }
}

void pomp_cross(pomp_run *run, const pomp_component *step, const pomp_schedule *s, int k, int count) {
  const pomp_model *m = run->model;
  for (int j = 0; j < m->naccumulators; j++) {
    for (int i = 0; i < count; i++) m->x[m->accumulators[j] * POMP_LANES + i] = 0;
  }
  if (!step) {
    pomp_gillespie(run, s, k, count);
    return;
  }
  run->frame.dt = s->dts[k];
  for (double taken = 0; taken < s->counts[k]; taken++) {
    pomp_set_time(run, s->bases[k] + (s->offsets[k] + taken) * s->dts[k]);
    pomp_apply(run, step, count, m->x);
  }
}
