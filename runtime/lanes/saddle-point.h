/*
 * The parts of a Poisson or binomial term, none of which is much larger than their sum (Loader
 * 2000). With peak(x) = log(x!) - x log(x) + x, a Poisson term is -peak(x) - deviance(x, mean), and
 * a binomial term is two of those plus the peak of its size. Each takes the first `n` lanes, and is
 * quickest when they share their x.
 */
#ifndef POMP_SADDLE_POINT_H
#define POMP_SADDLE_POINT_H

/* Adds `sign` times peak(x), for a real x that is 0 or from 1e-100 to 1e100. */
static void add_peaks(double *out, double sign, const double *x, int n);
/* Subtracts x log(x / mean) + mean - x, for such an x and a mean within 1e300 of it, or of 1. */
static void subtract_deviances(double *out, const double *x, const double *mean, int n);
/* Adds `sign` times log(x). */
static void add_logs(double *out, double sign, const double *x, int n);

#endif
