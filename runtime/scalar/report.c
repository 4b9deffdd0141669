/* Failures, printing and user data: all that a routine asks of its run besides draws. */
#include <lowered/javascript.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "arguments.h"
#include "row.h"

_Thread_local pomp_run *pomp_current;

void pomp_fail(pomp_failure kind, int count, const double *values) {
  pomp_run *run = pomp_current;
  const pomp_model *m = run->model;
  pomp_report *report = m->report;
  report->kind = kind;
  report->component = (double)run->component->id;
  if (run->lane_times) set_time(run, run->frame.t + run->lane_times[run->lane]);
  report->t = run->frame.t;
  report->dt = run->frame.dt;
  report->t2 = run->frame.t2;
  if (count > POMP_MOST_VALUES) count = POMP_MOST_VALUES;
  report->count = count;
  for (int i = 0; i < count; i++) report->values[i] = values[i];
  if (run->lane != NO_LANE)
    pomp_gather_row(m, run->lane, run->frame.x2 && !run->lane_times);
  else
    for (int j = 0; j < m->nstates; j++) m->row_x[j] = run->frame.x[j];
  _longjmp(run->escape, 1);
}

void pomp_refuse(pomp_failure kind, const char *name, int count, const double *values) {
  snprintf(pomp_current->model->report->text, POMP_TEXT_SIZE, "%s", name);
  pomp_fail(kind, count, values);
}

void pomp_js_throw(int count, const double *values) { pomp_fail(POMP_THROWN, count, values); }

double pomp_total_rate(int routes, double size, const double *rates, double dt) {
  REQUIRE(routes >= 0, routes);
  double total = 0;
  int accepted = IS_SIZE(size) & IS_FROM_ZERO(dt);
  for (int i = 0; i < routes; i++) {
    accepted &= rates[i] >= 0;
    total += rates[i];
  }
  if (accepted && total < HUGE_VAL) return total;
  double values[routes + 2];
  values[0] = size;
  values[1] = dt;
  for (int i = 0; i < routes; i++) values[i + 2] = rates[i];
  pomp_refuse(POMP_BAD_ARGUMENTS, "eulerMultinomial", routes + 2, values);
}

#define FORMAT_INTO(buffer, size)               \
  do {                                          \
    va_list arguments;                          \
    va_start(arguments, format);                \
    vsnprintf(buffer, size, format, arguments); \
    va_end(arguments);                          \
  } while (0)

void pomp_error(const char *format, ...) {
  FORMAT_INTO(pomp_current->model->report->text, POMP_TEXT_SIZE);
  pomp_fail(POMP_MESSAGE, 0, NULL);
}

void pomp_print(const char *format, ...) {
  pomp_run *run = pomp_current;
  char *printed = run->model->report->printed;
  if (printed[POMP_PRINT_SIZE - 2]) return;
  size_t used = strlen(printed);
  FORMAT_INTO(printed + used, POMP_PRINT_SIZE - used);
  run->has_output = 1;
}

void pomp_warn(const char *format, ...) {
  pomp_run *run = pomp_current;
  char *first = run->model->report->warning;
  if (first[0]) return;
  FORMAT_INTO(first, POMP_TEXT_SIZE);
  run->has_output = 1;
}

static const pomp_userdata *find_userdata(const char *name) {
  const pomp_model *m = pomp_current->model;
  for (int i = 0; i < m->nuserdata; i++) {
    if (strcmp(m->userdata[i]->name, name) == 0) return m->userdata[i];
  }
  pomp_error("userdata has no number or array of numbers called \"%s\"", name);
}

const double *pomp_userdata_double(const char *name) { return find_userdata(name)->doubles; }

const int *pomp_userdata_int(const char *name) {
  const int *ints = find_userdata(name)->ints;
  if (!ints) pomp_error("userdata \"%s\" holds a number that is not an int", name);
  return ints;
}
