/*
 * Vector code takes only ordinary arguments. Every other active lane goes to the function for one
 * number, which knows the edge cases and reports the errors.
 */
#ifndef POMP_ORDINARY_H
#define POMP_ORDINARY_H

#include <pomp/distributions.h>

#include "../scalar/arguments.h"
#include "subset.h"

/* Declares `name`: the lanes of `mask` in which a test of the vectors at `i` holds. */
#define LANES_WHERE(name, mask, holds)           \
  pomp_mask name = 0;                            \
  EACH(i, span_of(mask)) name |= BITS(holds, i); \
  name &= (mask)

#define ONE_BY_ONE(out, lanes, value) \
  POMP_EACH_LANE(i, lanes) {          \
    pomp_at_lane((int)i);             \
    (out)[i] = (value);               \
  }

#endif
