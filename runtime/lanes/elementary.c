/* Any lane outside the range of the vector formula gets the C library's answer. */
#include "elementary.h"

#include <float.h>
#include <math.h>

#include "subset.h"

#define COLUMN_FUNCTION(name, is_ordinary)                       \
  void pomp_lanes_##name(double *out, const double *in, int n) { \
    pomp_mask unusual = 0;                                       \
    EACH(i, n) {                                                 \
      pomp_vector x = AT(in, i);                                 \
      unusual |= BITS(~(is_ordinary), i);                        \
      AT(out, i) = v_##name(x);                                  \
    }                                                            \
    POMP_EACH_LANE(i, unusual) out[i] = name(in[i]);             \
  }

COLUMN_FUNCTION(exp, pomp_v_abs(x) <= LARGEST_EXPONENT)
COLUMN_FUNCTION(expm1, (pomp_v_abs(x) <= LARGEST_EXPONENT) & (x != 0.0))
COLUMN_FUNCTION(log, (x >= DBL_MIN) & (x <= DBL_MAX))
COLUMN_FUNCTION(log1p, (x > -1.0) & (x <= DBL_MAX) & (x != 0.0))
