/* Gillespie's (1977) direct method, with the limits of src/hitch/run/gillespie.ts. */
#include <math.h>

#include "chunk.h"

#define CHECK_EVERY 1024

static double total_rate(pomp_run *run, double t) {
  const pomp_model *m = run->model;
  double total = 0;
  set_time(run, t);
  for (int e = 0; e < m->nevents; e++) {
    apply_to_row(run, m->rates[e]);
    total += m->row_rates[e] = m->row_out[0];
  }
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
  for (int j = 0; j < m->nstates; j++) m->row_x[j] += m->changes[chosen * m->nstates + j];
}

void pomp_gillespie(pomp_run *run, const pomp_schedule *s, int k, int count) {
  const pomp_model *m = run->model;
  double from = k == 0 ? *s->t0 : s->times[k - 1], span = s->times[k] - from;
  double hmax = m->event_limits[0], most = m->event_limits[1];
  int64_t work = 0;
  for (int i = 0; i < count; i++) {
    pomp_gather_row(m, i, 0);
    // Time is counted from the interval's start, so that short waits are not rounded away.
    double elapsed = 0, events = 0, first_rate = -1;
    while (elapsed < span) {
      double rate = total_rate(run, from + elapsed);
      if (first_rate < 0) first_rate = rate;
      if (++work % CHECK_EVERY == 0 || rate == HUGE_VAL) {
        double projected = events + rate * (s->times[s->ntimes - 1] - run->frame.t);
        // A high rate may pass, so a projection counts only after much work with no slowing.
        int hopeless = work > most / 20 && rate >= first_rate && projected > most;
        if (events > most || hopeless || rate == HUGE_VAL) {
          pomp_fail(POMP_TOO_MANY_EVENTS, POMP_VALUES(rate, projected));
        }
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
