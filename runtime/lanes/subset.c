#include "subset.h"

#include "../scalar/run.h"

void pomp_at_lane(int lane) { pomp_current->lane = lane; }

pomp_mask pomp_lanes_where(const double *column, pomp_mask active) {
  pomp_mask mask = 0;
  EACH(i, span_of(active)) mask |= BITS(AT(column, i) != 0.0, i);
  return mask & active;
}

void pomp_lanes_fill(double *out, double value) {
  EACH(i, POMP_LANES) AT(out, i) = pomp_v_all(value);
}

__attribute__((noinline)) static int is_shared(const double *column, int n) {
  if (n == 0 || column[1] != column[0]) return 0;
  pomp_flags differs = {0};
  EACH(i, n) differs |= (pomp_flags)(AT(column, i) != column[0]);
  return !BITS(differs, 0);
}
