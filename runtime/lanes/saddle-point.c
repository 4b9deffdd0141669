#include "saddle-point.h"

#include <math.h>

#include "../scalar/special.h"
#include "elementary.h"
#include "subset.h"

/* Stirling's series is within 2e-14 from here up. A smaller number is raised by this much. */
#define RAISED_BELOW 10.0

static void add_to_all(double *out, double value, int n) {
  EACH(i, n) AT(out, i) += value;
}

__attribute__((noinline)) static void add_logs(double *out, double sign, const double *x, int n) {
  if (is_shared(x, n)) {
    add_to_all(out, sign * log(x[0]), n);
    return;
  }
  pomp_column logs;
  take_logs(logs, x, n);
  EACH(i, n) AT(out, i) += sign * AT(logs, i);
}

static double peak_of(double x) { return pomp_stirling_error(x) + 0.5 * log(x) + LOG_SQRT_2PI; }

__attribute__((noinline)) static void add_peaks(double *out, double sign, const double *x, int n) {
  if (is_shared(x, n) && x[0] >= 0) {
    if (x[0] > 0) add_to_all(out, sign * peak_of(x[0]), n);
    return;
  }
  pomp_column raised, peaks, logs, products;
  pomp_mask small = 0;
  EACH(i, n) {
    small |= BITS(AT(x, i) < RAISED_BELOW, i);
    AT(raised, i) = AT(x, i) + RAISED_BELOW * POMP_ONES(AT(x, i) < RAISED_BELOW);
  }
  take_logs(logs, raised, n);
  EACH(i, n) {
    pomp_vector r = 1.0 / AT(raised, i);
    AT(peaks, i) = STIRLING_SERIES(r, r * r) + 0.5 * AT(logs, i) + LOG_SQRT_2PI;
  }
  if (small) {
    // x! is (x + 10)! over the ten factors between them, which pair off from the two ends.
    EACH(i, n) {
      pomp_vector z = AT(x, i), w = z * (z + 11.0);
      AT(products, i) = (w + 10.0) * (w + 18.0) * ((w + 24.0) * (w + 28.0)) * (w + 30.0);
      AT(logs, i) *= AT(raised, i);
    }
    take_logs(products, products, n);
    take_logs(raised, x, n);
    EACH(i, n) {
      pomp_vector z = AT(x, i), peak = AT(peaks, i);
      pomp_vector lowered =
          peak + (AT(logs, i) - AT(products, i) - z * AT(raised, i) - RAISED_BELOW);
      AT(peaks, i) = SELECT(z < RAISED_BELOW, SELECT(z > 0.0, lowered, pomp_v_all(0)), peak);
    }
  }
  EACH(i, n) AT(out, i) += sign * AT(peaks, i);
}

/* Both terms use one rounded ratio, whose error then costs only what the mean's own would. */
__attribute__((noinline)) static void subtract_deviances(double *out, const double *x,
                                                         const double *mean, int n) {
  pomp_column ratios, logs;
  if (is_shared(x, n) && x[0] > 0) {
    double inverse = 1 / x[0];
    EACH(i, n) AT(ratios, i) = AT(mean, i) * inverse;
  } else {
    EACH(i, n) AT(ratios, i) = AT(mean, i) / AT(x, i);
  }
  take_logs(logs, ratios, n);
  EACH(i, n) {
    pomp_vector deviance = AT(x, i) * ((AT(ratios, i) - 1.0) - AT(logs, i));
    AT(out, i) -= SELECT(AT(x, i) > 0.0, deviance, AT(mean, i));
  }
}
