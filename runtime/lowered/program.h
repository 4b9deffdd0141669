/* For code lowered from TypeScript: the names that its statements use, for one particle or many. */
#ifndef POMP_PROGRAM_H
#define POMP_PROGRAM_H

#include "../scalar/count-table.h"
#include "../scalar/row.h"
#include "cumulative.h"
#include "javascript.h"
#include "lanes.h"

#define POMP_NAMES(frame)                                                                  \
  const double *const constants = run->component->constants, *const params = (frame)->params; \
  const double *const covars = (frame)->covars, *const obs = (frame)->y;                   \
  const int32_t *const indices = run->component->indices, *const places = run->model->varying; \
  double *const shared = run->component->shared, *const own = run->component->own;         \
  double time[] = {(frame)->t, (frame)->dt, (frame)->t2}

/* The driver passes the frame that lies inside its run. */
#define POMP_BEGIN(frame)                                                       \
  pomp_run *const run = (pomp_run *)((char *)(frame)-offsetof(pomp_run, frame)); \
  const double *const x = (frame)->x, *const next = (frame)->x2;                \
  double *const out = (frame)->out;                                             \
  POMP_NAMES(frame)

#define POMP_BEGIN_LANES(frame, count)           \
  POMP_BEGIN(frame);                             \
  const int n = pomp_padded(count);              \
  const pomp_mask all = pomp_first_lanes(count)

#define column(k) (own + (k)*POMP_LANES)

/* Runs a statement for the first active lane, if any, whose flag is set in the vector at `i`. */
#define POMP_IF_ANY(lane, flags, i, all)                   \
  if (__builtin_expect(pomp_v_bits(flags) != 0, 0))        \
    for (pomp_mask hits = POMP_BITS(flags, i) & (all), lane; \
         hits && (pomp_at_lane(lane = __builtin_ctzll(hits)), 1);)

/* A program writes its outputs last of all, so a step can work in place. */
#define POMP_BEGIN_STEPS()                  \
  double *const x = row, *const out = row;  \
  run->frame.dt = s->dts[k];                \
  POMP_NAMES(&run->frame)

#define POMP_EACH_STATE(width) _Pragma("GCC unroll 64") for (int j = 0; j < (width); j++)

/* Here the states stay in registers, and `row` follows them, for the report of a failure. */
#define POMP_BEGIN_HELD_STEPS(width)    \
  double x[width], *const out = x;      \
  POMP_EACH_STATE(width) x[j] = row[j]; \
  run->frame.dt = s->dts[k];            \
  POMP_NAMES(&run->frame)

#define POMP_END_HELD_STEP(width) POMP_EACH_STATE(width) row[j] = x[j]

#define POMP_EACH_STEP \
  for (double taken = 0; taken < s->counts[k] && (set_step(run, s, k, taken), time[0] = run->frame.t, 1); taken++)

static inline __attribute__((always_inline)) double pomp_js_decays(pomp_run *run, double size,
                                                                   double exponent) {
  double hazard = -exponent, decay = size * hazard;
  int is_tabulated = (hazard >= 0) & (hazard < TABLE_HAZARD) & (size >= 0) & (size < 0x1p53) &
                     (size == __builtin_floor(size)) & (decay < TABLE_DECAY);
  if (__builtin_expect(!is_tabulated, 0)) return pomp_draw_decays(size, exponent);
  return decay == 0 ? 0 : by_table(&run->generator, decay, size, hazard);
}

#endif
