/* Gillespie's (1977) direct method, with one event in each lane at a time. */
#include "../scalar/events.h"
#include "elementary.h"
#include "streams.h"
#include "subset.h"

/* Each lane's time and covariates, where the rates of runtime/lowered/program.h look for them. */
static void set_times(const pomp_model *m, pomp_mask lanes, double from, const double *elapsed) {
  POMP_EACH_LANE(i, lanes) {
    m->x2[i] = from + elapsed[i];
    if (m->ncovars > 0) pomp_set_covariates(m, m->x2[i]);
    for (int j = 0; j < m->ncovars; j++) m->x2[(NOW_COVARS + j) * POMP_LANES + i] = m->row_covars[j];
  }
}

/* Fires the event in whose share of the total rate each lane's target lies. A target below 0 has none. */
static void fire_lanes(const pomp_model *m, const double *target, int n) {
  pomp_column sum;
  pomp_lanes_fill(sum, 0);
  for (int e = 0; e < m->nevents; e++) {
    pomp_column chosen;
    const double *rate = m->out + e * POMP_LANES;
    EACH(i, n) {
      pomp_vector before = AT(sum, i), after = AT(sum, i) = before + AT(rate, i);
      AT(chosen, i) = POMP_ONES((AT(target, i) >= before) & (AT(target, i) < after));
    }
    for (int c = m->change_starts[e]; c < m->change_starts[e + 1]; c++) {
      double *state = m->x + m->changed[c] * POMP_LANES, amount = m->changes[c];
      EACH(i, n) AT(state, i) += amount * AT(chosen, i);
    }
  }
}

void pomp_lanes_gillespie(pomp_run *run, const pomp_schedule *s, int k, int count) {
  const pomp_model *m = run->model;
  const pomp_component *rates = m->rates[0];
  const int n = pomp_padded(count);
  const double from = k == 0 ? *s->t0 : s->times[k - 1], span = s->times[k] - from;
  const pomp_vector hmax = pomp_v_all(m->event_limits[0]);
  pomp_column elapsed, events, first, total, target, waits;
  pomp_mask active = span > 0 ? pomp_first_lanes(count) : 0;
  pomp_lanes_fill(elapsed, 0);
  pomp_lanes_fill(events, 0);
  run->component = rates;
  run->frame.x = m->x;
  run->frame.x2 = m->x2;
  run->frame.out = m->out;
  run->lane_times = elapsed;
  run->frame.t = from;

  for (int64_t round = 0, work = 0; active; round++) {
    if (rates->is_timed) set_times(m, round == 0 ? pomp_first_lanes(n) : active, from, elapsed);
    run->lane = 0;
    rates->lanes(&run->frame, m->varying_columns, count);
    pomp_mask infinite = 0;
    EACH(i, n) {
      pomp_vector sum = AT(m->out, i);
      for (int e = 1; e < m->nevents; e++) sum += AT(m->out + e * POMP_LANES, i);
      AT(total, i) = sum;
      infinite |= BITS(sum == HUGE_VAL, i);
    }
    if (round == 0) EACH(i, n) AT(first, i) = AT(total, i);
    work += __builtin_popcountll(active);
    POMP_EACH_LANE(i, active & (round % 256 == 255 ? active : infinite)) {
      run->lane = (int)i;
      check_events(run, s, from + elapsed[i], total[i], first[i], events[i], work);
    }

    fill_uniform(target, n);
    take_logs(waits, target, n);
    fill_uniform(target, n);
    pomp_mask going = 0;
    EACH(i, n) {
      // A lane that has finished keeps its time and its states, and so the rates that it had.
      pomp_vector wait = -AT(waits, i) / pomp_v_abs(AT(total, i));
      pomp_vector later = AT(elapsed, i) + SELECT(wait < hmax, wait, hmax);
      pomp_flags goes = (pomp_flags)((later < span) & (AT(events, i) >= 0.0));
      pomp_flags fires = goes & (pomp_flags)(wait <= hmax);
      AT(elapsed, i) = SELECT(goes, later, AT(elapsed, i));
      AT(events, i) = SELECT(goes, AT(events, i) + POMP_ONES(fires), pomp_v_all(-1));
      AT(target, i) = SELECT(fires, AT(target, i) * AT(total, i), pomp_v_all(-1));
      going |= BITS(goes, i);
    }
    active &= going;
    fire_lanes(m, target, n);
  }
  run->lane_times = NULL;
  run->frame.x2 = NULL;
}
