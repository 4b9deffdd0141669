/* Elements at positions that are not known beforehand. Usually, all the lanes want the same one. */
#include <lowered/javascript.h>

#include "ordinary.h"

/* The position that every active lane has, if that is inside the array; or else -1. */
static int common_position(pomp_mask mask, double length, const double *at) {
  if (!mask) return -1;
  double first = at[__builtin_ctzll(mask)];
  LANES_WHERE(others, mask, AT(at, i) != first);
  return !others && pomp_js_is_index(first, length) ? (int)first : -1;
}

/* The flags of the active lanes in the vector at `i`. */
static inline pomp_flags flags_of(pomp_mask mask, int i) {
  pomp_words bits;
#pragma GCC unroll 8
  for (int k = 0; k < POMP_WIDTH; k++) bits[k] = 1 << k;
  return (pomp_flags)((bits & (mask >> i)) == bits);
}

void pomp_lanes_look_up(double *out, pomp_mask mask, const double *table, double length,
                        const double *at) {
  int common = common_position(mask, length, at);
  pomp_lanes_fill(out, common < 0 ? 0 : table[common]);
  if (common < 0) POMP_EACH_LANE(i, mask) out[i] = pomp_js_load(table, 1, 0, length, at[i]);
}

void pomp_lanes_load(double *out, pomp_mask mask, const double *array, double length,
                     const double *at) {
  int common = common_position(mask, length, at);
  if (common >= 0) {
    const double *from = array + common * POMP_LANES;
    EACH(i, POMP_LANES) AT(out, i) = SELECT(flags_of(mask, i), AT(from, i), pomp_v_all(0));
    return;
  }
  pomp_lanes_fill(out, 0);
  POMP_EACH_LANE(i, mask) out[i] = pomp_js_load(array + i, POMP_LANES, 0, length, at[i]);
}

void pomp_lanes_store(pomp_mask mask, double *array, double length, const double *at,
                      const double *value) {
  int common = common_position(mask, length, at);
  if (common >= 0) {
    double *to = array + common * POMP_LANES;
    EACH(i, span_of(mask)) AT(to, i) = SELECT(flags_of(mask, i), AT(value, i), AT(to, i));
    return;
  }
  POMP_EACH_LANE(i, mask) pomp_js_store(array + i, POMP_LANES, 0, length, at[i], value[i]);
}
