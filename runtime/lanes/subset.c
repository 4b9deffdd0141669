#include "subset.h"

#include <string.h>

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

static void make_subset(subset *s, pomp_mask mask) {
  s->count = __builtin_popcountll(mask);
  s->n = pomp_padded(s->count);
  s->is_packed = mask == pomp_first_lanes(s->n);
  if (s->is_packed) return;
  memset(s->lanes, __builtin_ctzll(mask), POMP_LANES);
  int k = 0;
  POMP_EACH_LANE(lane, mask) s->lanes[k++] = (uint8_t)lane;
}

static const double *take(const subset *s, const double *column, double *spare) {
  if (s->is_packed) return column;
  // Whole vectors are stored, because the next loop loads them as such.
  EACH(i, s->n) {
    pomp_vector gathered;
#pragma GCC unroll 8
    for (int k = 0; k < POMP_WIDTH; k++) gathered[k] = column[s->lanes[i + k]];
    AT(spare, i) = gathered;
  }
  return spare;
}

static pomp_mask lanes_of(const subset *s, pomp_mask marked) {
  marked &= pomp_first_lanes(s->count);
  if (s->is_packed) return marked;
  pomp_mask lanes = 0;
  POMP_EACH_LANE(k, marked) lanes |= (pomp_mask)1 << s->lanes[k];
  return lanes;
}

static void put(const subset *s, double *column, const double *packed) {
  for (int k = 0; k < s->count; k++) column[s->lanes[k]] = packed[k];
}

static void draw_until_accepted(attempt *try, double *out, pomp_mask pending, const double *a,
                                const double *b) {
  while (pending) {
    subset s;
    pomp_column draws, spare_a, spare_b;
    make_subset(&s, pending);
    const double *packed_a = take(&s, a, spare_a), *packed_b = b ? take(&s, b, spare_b) : NULL;
    pending = lanes_of(&s, try(s.is_packed ? out : draws, packed_a, packed_b, &s));
    if (!s.is_packed) put(&s, out, draws);
  }
}
