#include "chunk.h"

#include <lowered/lanes.h>
#include <string.h>

/* With fewer particles than this, vectors would be mostly padding. */
#define FEWEST_LANES 6

/* Whether `t`, in `row`, falls short of a jump only by `jumpSlack` of src/model/covariates.ts. */
static int reaches_jump(const pomp_model *m, int64_t row, double t) {
  const double *next = m->covar_times + row + 1;
  int64_t left = m->ncovar_times - row - 1;
  if (left < 1) return 0;
  double size = __builtin_fabs(t), gap = next[0] - t;
  double slack = 0x1p-50 * (size + 32);
  if (m->covars_are_constant) slack += 0x1p-50 * size + (size < 1e5 ? 1e-14 * size : 1e-9);
  if (gap > slack) return 0;
  return m->covars_are_constant || (left > 1 && next[1] == next[0]);
}

void pomp_set_covariates(const pomp_model *m, double t) {
  const double *times = m->covar_times;
  int64_t row = 0;
  for (int64_t left = m->ncovar_times; left > 1; left -= left / 2) {
    if (times[row + left / 2] <= t) row += left / 2;
  }
  if (reaches_jump(m, row, t)) {
    pomp_set_covariates(m, times[row + 1]);
    return;
  }
  int64_t other = row + 1 < m->ncovar_times ? row + 1 : row > 0 ? row - 1 : 0;
  double span = times[other] - times[row];
  double share = !m->covars_are_constant && span != 0 ? (t - times[row]) / span : 0;
  for (int j = 0; j < m->ncovars; j++) {
    const double *column = m->covar_columns[j];
    m->row_covars[j] = column[row] + rounded(share * (column[other] - column[row]));
  }
}

void pomp_refuse_output(const pomp_component *c, int index, double value) {
  double size = __builtin_fabs(value), missing = POMP_MISSING;
  if (c->may_be_missing && memcmp(&size, &missing, sizeof size) == 0) return;
  pomp_fail(POMP_BAD_OUTPUT, POMP_VALUES(index, value));
}

static void apply_to_lanes(pomp_run *run, const pomp_component *c, int count, double *out) {
  const pomp_model *m = run->model;
  run->component = c;
  run->lane = 0;
  run->frame.out = m->out;
  run->frame.x = m->x;
  if (run->frame.x2) run->frame.x2 = m->x2;
  c->lanes(&run->frame, m->varying_columns, count);
  if (out != m->out) memcpy(out, m->out, c->width * POMP_LANES * sizeof *out);
}

static int takes_lanes(const pomp_component *c, int count) {
  return c->lanes && count >= FEWEST_LANES;
}

void pomp_apply(pomp_run *run, const pomp_component *c, int count, double *out) {
  if (takes_lanes(c, count)) {
    apply_to_lanes(run, c, count, out);
    return;
  }
  const pomp_model *m = run->model;
  if (run->frame.x2) run->frame.x2 = m->row_x2;
  for (int i = 0; i < count; i++) {
    pomp_gather_row(m, i, run->frame.x2 != NULL);
    apply_to_row(run, c);
    for (int j = 0; j < c->width; j++) out[j * POMP_LANES + i] = m->row_out[j];
  }
}

/* No step has a use for the columns `x2` and `out`, so they serve as rows. */
static void cross_in_rows(pomp_run *run, const pomp_schedule *s, int k, int count) {
  const pomp_model *m = run->model;
  for (int j = 0; j < m->nstates; j++) {
    for (int i = 0; i < count; i++) m->x2[i * m->nstates + j] = m->x[j * POMP_LANES + i];
  }
  const double *rows = step_rows(run, s, k, count, m->x2, m->out);
  for (int j = 0; j < m->nstates; j++) {
    for (int i = 0; i < count; i++) m->x[j * POMP_LANES + i] = rows[i * m->nstates + j];
  }
}

void pomp_cross(pomp_run *run, const pomp_schedule *s, int k, int count) {
  const pomp_model *m = run->model;
  for (int j = 0; j < m->naccumulators; j++) {
    if (!s->restarts[k * m->naccumulators + j]) continue;
    for (int i = 0; i < count; i++) m->x[m->accumulators[j] * POMP_LANES + i] = 0;
  }
  if (!s->step && m->lanes_gillespie && count >= FEWEST_LANES)
    m->lanes_gillespie(run, s, k, count);
  else if (!s->step)
    pomp_gillespie(run, s, k, count);
  else if (!takes_lanes(s->step, count))
    cross_in_rows(run, s, k, count);
  else {
    for (double taken = 0; taken < s->counts[k]; taken++) {
      set_step(run, s, k, taken);
      apply_to_lanes(run, s->step, count, m->x);
    }
  }
}
