/* Any lane outside the range of the vector formula gets the C library's answer. */
#include "elementary.h"

#include <math.h>

#include "subset.h"

/* Two short loops keep more vectors in flight than one that waits for its division. */
__attribute__((noinline)) static void take_logs(double *out, const double *x, int n) {
  pomp_column ks, fs;
  EACH(i, n) {
    pomp_vector k, f = split_log(AT(x, i), &k);
    AT(ks, i) = k;
    AT(fs, i) = f;
    AT(out, i) = f / (2.0 + f);
  }
  EACH(i, n) AT(out, i) = join_log(AT(ks, i), AT(fs, i), AT(out, i));
}

#define FINISH(name, value, is_ordinary) \
  pomp_mask unusual = 0;                 \
  EACH(i, n) {                           \
    pomp_vector x = AT(in, i);           \
    unusual |= BITS(~(is_ordinary), i);  \
    AT(out, i) = (value);                \
  }                                      \
  POMP_EACH_LANE(i, unusual) out[i] = name(in[i])

void pomp_lanes_exp(double *out, const double *in, int n) {
  FINISH(exp, v_exp(x), pomp_v_abs(x) <= LARGEST_EXPONENT);
}

void pomp_lanes_expm1(double *out, const double *in, int n) {
  // The formula would lose the sign of a zero.
  FINISH(expm1, SELECT(x == 0.0, x, v_expm1(x)), pomp_v_abs(x) <= LARGEST_EXPONENT);
}

void pomp_lanes_log(double *out, const double *in, int n) {
  take_logs(out, in, n);
  FINISH(log, AT(out, i), IS_NORMAL(x));
}

void pomp_lanes_log1p(double *out, const double *in, int n) {
  EACH(i, n) AT(out, i) = 1.0 + AT(in, i);
  take_logs(out, out, n);
  // The second term restores what rounding took from 1 + x.
  FINISH(log1p, AT(out, i) + (x - ((1.0 + x) - 1.0)) / (1.0 + x),
         (x > -1.0) & (x <= DBL_MAX) & (x != 0.0));
}
