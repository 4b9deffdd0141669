/*
 * For code lowered from TypeScript: what a chain's one particle needs, with no call at each step.
 */
#ifndef POMP_STEPS_H
#define POMP_STEPS_H

#include <math.h>

#include "../scalar/count-table.h"
#include "../scalar/row.h"

#define POMP_INLINE static inline __attribute__((always_inline))

/* The run of a frame that the driver has passed. */
#define POMP_RUN_OF(given) ((pomp_run *)((char *)(given)-offsetof(pomp_run, frame)))

/* `rng.binomial(size, 1 - Math.exp(exponent))`, whose sampler would only undo the exponential. */
double pomp_draw_decays(double size, double exponent);

POMP_INLINE double pomp_js_decays(pomp_run *run, double size, double exponent) {
  double hazard = -exponent, decay = size * hazard;
  int is_tabulated = (hazard >= 0) & (hazard < TABLE_HAZARD) & (size >= 0) & (size < 0x1p53) &
                     (size == __builtin_floor(size)) & (decay < TABLE_DECAY);
  if (__builtin_expect(!is_tabulated, 0)) return pomp_draw_decays(size, exponent);
  return decay == 0 ? 0 : by_table(&run->generator, decay, size, hazard);
}

#define POMP_EACH_STATE(width) _Pragma("GCC unroll 64") for (int j = 0; j < (width); j++)

/* Defines a `pomp_steps_routine`. The states stay in registers; `row` follows, for any failure. */
#define POMP_DEFINE_STEPS(name, body, width)                             \
  void name(pomp_run *run, const pomp_schedule *s, int k, double *row) { \
    double x[width], out[width];                                         \
    POMP_EACH_STATE(width) x[j] = row[j];                                \
    for (double taken = 0; taken < s->counts[k]; taken++) {              \
      set_step(run, s, k, taken);                                        \
      pomp_frame frame = run->frame;                                     \
      frame.x = x;                                                       \
      frame.out = out;                                                   \
      body(&frame, run);                                                 \
      POMP_EACH_STATE(width)                                             \
        if (isnan(out[j])) pomp_refuse_output(s->step, j, NAN);          \
      POMP_EACH_STATE(width) row[j] = x[j] = out[j];                     \
    }                                                                    \
  }

#endif
