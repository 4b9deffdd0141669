/* What iterated filtering does to each particle's parameters at every step. Node calls these. */
#include "../scalar/run.h"
#include "elementary.h"
#include "streams.h"
#include "subset.h"

/* Adds normal noise to `count` values, from position `start`. */
int pomp_add_noise(double *values, int start, int count, double sd, uint32_t *stream) {
  pomp_run run;
  seed_generator(&run.generator, stream);
  run.has_streams = 0;
  pomp_current = &run;
  for (int done = 0; done < count; done += POMP_LANES) {
    pomp_column noise;
    double *to = values + start + done;
    int n = count - done < POMP_LANES ? count - done : POMP_LANES, i = 0;
    fill_normal(noise, pomp_padded(n));
    for (; i + POMP_WIDTH <= n; i += POMP_WIDTH) AT(to, i) += sd * AT(noise, i);
    for (; i < n; i++) to[i] += sd * noise[i];
  }
  pomp_current = NULL;
  return 0;
}

enum { NO_SCALE, LOG_SCALE, LOGIT_SCALE };

/* Within this, no inverse rounds to the edge of its domain. */
#define WELL_INSIDE 30.0

/*
 * `count` is a multiple of POMP_STREAMS. Gives 0, and changes nothing, unless all are well inside.
 */
int pomp_from_scales(double *columns, int start, int count, int stride, int width,
                     const int32_t *scales) {
  pomp_mask outside = 0;
  for (int j = 0; j < width; j++) {
    double *y = columns + (int64_t)j * stride + start;
    if (scales[j] != NO_SCALE)
      EACH(i, count) outside |= BITS(~(pomp_v_abs(AT(y, i)) < WELL_INSIDE), 0);
  }
  for (int j = 0; j < width && !outside; j++) {
    double *y = columns + (int64_t)j * stride + start;
    if (scales[j] == LOG_SCALE)
      EACH(i, count) AT(y, i) = v_exp(AT(y, i));
    if (scales[j] == LOGIT_SCALE)
      EACH(i, count) AT(y, i) = 1.0 / (1.0 + v_exp(-AT(y, i)));
  }
  return !outside;
}
