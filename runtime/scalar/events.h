/* The limit on a Gillespie process, as in src/hitch/run/events.ts. */
#ifndef POMP_EVENTS_H
#define POMP_EVENTS_H

#include <math.h>

#include "row.h"

/* `events` is one particle's count in this interval, and `work` that of all of them. */
static inline void check_events(pomp_run *run, const pomp_schedule *s, double t, double rate,
                                double first_rate, double events, int64_t work) {
  double most = run->model->event_limits[1];
  double projected = events + rate * (s->times[s->ntimes - 1] - t);
  // A high rate may pass, so a projection counts only after much work with no slowing.
  int hopeless = work > most / 20 && rate >= first_rate && projected > most;
  if (events > most || hopeless || rate == HUGE_VAL) {
    pomp_fail(POMP_TOO_MANY_EVENTS, POMP_VALUES(rate, projected));
  }
}

#endif
