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

/* With more events than this, it is quicker to change the states lane by lane. */
#define MOST_FIRED_TOGETHER 8

/*
 * Fires the event in whose share of the total rate each lane's target lies. A target below 0 has
 * none. The columns of `out` hold the running sums of the rates.
 */
static void fire_together(const pomp_model *m, const double *target, int n) {
  for (int e = 0; e < m->nevents; e++) {
    pomp_column chosen;
    const double *sum = m->out + e * POMP_LANES;
    EACH(i, n) {
      pomp_vector before = e > 0 ? AT(sum - POMP_LANES, i) : pomp_v_all(0);
      AT(chosen, i) = POMP_ONES((AT(target, i) >= before) & (AT(target, i) < AT(sum, i)));
    }
    for (int c = m->change_starts[e]; c < m->change_starts[e + 1]; c++) {
      double *state = m->x + m->changed[c] * POMP_LANES, amount = m->changes[c];
      EACH(i, n) AT(state, i) += amount * AT(chosen, i);
    }
  }
}

/* The same. Each lane makes `most` changes, of which some add 0, so that no branch depends on its event. */
static void fire_each(const pomp_model *m, const double *target, int n, int most) {
  int64_t chosen[POMP_LANES] __attribute__((aligned(64)));
  pomp_mask firing = 0;
  EACH(i, n) {
    pomp_flags count = {0};
#pragma GCC unroll 4
    for (int e = 0; e < m->nevents - 1; e++)
      count -= (pomp_flags)(AT(target, i) >= AT(m->out + e * POMP_LANES, i));
    *(pomp_flags *)(chosen + i) = count;
    firing |= BITS(AT(target, i) >= 0.0, i);
  }
  POMP_EACH_LANE(i, firing) {
    const int first = m->change_starts[chosen[i]], end = m->change_starts[chosen[i] + 1];
    for (int c = first; c < first + most; c++) {
      int is_real = c < end, at = c & -is_real;
      m->x[m->changed[at] * POMP_LANES + i] += m->changes[at] * is_real;
    }
  }
}

static int most_changes(const pomp_model *m) {
  int most = 0;
  for (int e = 0; e < m->nevents; e++) {
    int count = m->change_starts[e + 1] - m->change_starts[e];
    if (count > most) most = count;
  }
  return most;
}

/* Turns the rates into their running sums. Several vectors go together, as each waits on its last sum. */
static void add_up_rates(const pomp_model *m, int n) {
  double *const out = m->out, *const end = out + m->nevents * POMP_LANES;
  for (int i = 0; i < n; i += POMP_STREAMS) {
    pomp_vector sums[POMP_STREAMS / POMP_WIDTH] = {0};
    for (double *rate = out + i; rate < end; rate += POMP_LANES) {
#pragma GCC unroll 4
      for (int v = 0; v < POMP_STREAMS / POMP_WIDTH; v++)
        AT(rate, v * POMP_WIDTH) = sums[v] += AT(rate, v * POMP_WIDTH);
    }
  }
}

void pomp_lanes_gillespie(pomp_run *run, const pomp_schedule *s, int k, int count) {
  const pomp_model *m = run->model;
  const pomp_component *rates = m->rates[0];
  const int n = pomp_padded(count);
  const double from = k == 0 ? *s->t0 : s->times[k - 1], span = s->times[k] - from;
  const pomp_vector hmax = pomp_v_all(m->event_limits[0]);
  pomp_column elapsed, events, first, target, waits;
  const double *const total = m->out + (m->nevents - 1) * POMP_LANES;
  const int most = most_changes(m);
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
    add_up_rates(m, n);
    EACH(i, n) infinite |= BITS(AT(total, i) == HUGE_VAL, i);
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
    if (m->nevents <= MOST_FIRED_TOGETHER)
      fire_together(m, target, n);
    else
      fire_each(m, target, n, most);
  }
  run->lane_times = NULL;
  run->frame.x2 = NULL;
}
