/* Gillespie's (1977) direct method, for one particle at a time. */
#include <math.h>

#include "chunk.h"
#include "events.h"

#define CHECK_EVERY 1024

static double total_rate(pomp_run *run, double t) {
  const pomp_model *m = run->model;
  double total = 0;
  set_time(run, t);
  for (int r = 0; r < m->nrates; r++) {
    enter(run, m->rates[r]);
    call_on_row(run, m->rates[r], m->row_x, m->row_rates + r);
  }
  for (int e = 0; e < m->nevents; e++) total += m->row_rates[e];
  return total;
}

static void fire(pomp_run *run, double total) {
  const pomp_model *m = run->model;
  double rest = next_uniform(&run->generator) * total;
  int chosen = 0;
  // Should rounding leave a remainder, the last event that can happen takes it.
  for (int e = 0; e < m->nevents && rest >= 0; e++) {
    if (m->row_rates[e] > 0) chosen = e;
    rest -= m->row_rates[e];
  }
  for (int c = m->change_starts[chosen]; c < m->change_starts[chosen + 1]; c++) {
    m->row_x[m->changed[c]] += m->changes[c];
  }
}

void pomp_gillespie(pomp_run *run, const pomp_schedule *s, int k, int count) {
  const pomp_model *m = run->model;
  double from = k == 0 ? *s->t0 : s->times[k - 1], span = s->times[k] - from;
  double hmax = m->event_limits[0];
  int64_t work = 0;
  for (int i = 0; i < count; i++) {
    pomp_gather_row(m, i, 0);
    // Time is counted from the interval's start, so that short waits are not rounded away.
    double elapsed = 0, events = 0, first_rate = -1;
    while (elapsed < span) {
      double rate = total_rate(run, from + elapsed);
      if (first_rate < 0) first_rate = rate;
      if (++work % CHECK_EVERY == 0 || rate == HUGE_VAL) {
        check_events(run, s, run->frame.t, rate, first_rate, events, work);
      }
      double wait = rate > 0 ? -log(next_uniform(&run->generator)) / rate : HUGE_VAL;
      elapsed += wait < hmax ? wait : hmax;
      if (wait <= hmax && elapsed < span) {
        fire(run, rate);
        events++;
      }
    }
    for (int j = 0; j < m->nstates; j++) m->x[j * POMP_LANES + i] = m->row_x[j];
  }
}
