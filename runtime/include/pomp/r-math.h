/*
 * The less common functions and constants of R's C interface, with R's arguments. A snippet is
 * given those that it uses and does not define for itself, so each declaration must stand alone.
 * A library of routines includes this file.
 */
#ifndef POMP_R_MATH_H
#define POMP_R_MATH_H

#include <float.h>
#include <limits.h>
#include <stdlib.h>

#include "r-names.h"

POMP_MATH(double, qunif, double p, double min, double max, int lower_tail, int log_p);
POMP_MATH(double, qlnorm, double p, double meanlog, double sdlog, int lower_tail, int log_p);
POMP_MATH(double, qexp, double p, double scale, int lower_tail, int log_p);
POMP_MATH(double, qgamma, double p, double shape, double scale, int lower_tail, int log_p);
POMP_MATH(double, qchisq, double p, double df, int lower_tail, int log_p);
POMP_MATH(double, qbeta, double p, double a, double b, int lower_tail, int log_p);
POMP_MATH(double, qt, double p, double df, int lower_tail, int log_p);
POMP_MATH(double, qf, double p, double df1, double df2, int lower_tail, int log_p);
POMP_MATH(double, qcauchy, double p, double location, double scale, int lower_tail, int log_p);
POMP_MATH(double, qlogis, double p, double location, double scale, int lower_tail, int log_p);
POMP_MATH(double, qweibull, double p, double shape, double scale, int lower_tail, int log_p);
POMP_MATH(double, qpois, double p, double mean, int lower_tail, int log_p);
POMP_MATH(double, qbinom, double p, double size, double prob, int lower_tail, int log_p);
POMP_MATH(double, qgeom, double p, double prob, int lower_tail, int log_p);
POMP_MATH(double, qnbinom, double p, double size, double prob, int lower_tail, int log_p);
POMP_MATH(double, qnbinom_mu, double p, double size, double mu, int lower_tail, int log_p);
POMP_MATH(double, qhyper, double p, double white, double black, double drawn, int lower_tail,
          int log_p);

POMP_MATH(double, phyper, double x, double white, double black, double drawn, int lower_tail,
          int log_p);
/* Both degrees of freedom must be finite. */
POMP_MATH(double, rf, double df1, double df2);
POMP_MATH(double, df, double x, double df1, double df2, int give_log);
POMP_MATH(double, pf, double x, double df1, double df2, int lower_tail, int log_p);
POMP_MATH(double, rnchisq, double df, double noncentrality);
/* A whole number from 0 to `n - 1`. */
POMP_MATH(double, R_unif_index, double n);

POMP_MATH(double, beta, double a, double b);
POMP_MATH(double, digamma, double x);
POMP_MATH(double, trigamma, double x);
POMP_MATH(double, tetragamma, double x);
POMP_MATH(double, pentagamma, double x);
POMP_MATH(double, psigamma, double x, double deriv);
/* log(1 + x) - x, log(gamma(1 + x)) and log(1 - exp(-x)), accurate for a small `x` too. */
POMP_MATH(double, log1pmx, double x);
POMP_MATH(double, lgamma1p, double x);
POMP_MATH(double, log1mexp, double x);
POMP_MATH(double, logspace_sum, const double *logs, int n);
POMP_MATH(double, cospi, double x);
POMP_MATH(double, sinpi, double x);
POMP_MATH(double, tanpi, double x);
/* To so many decimal places, and to so many significant digits. A tie goes to the even digit. */
POMP_MATH(double, fround, double x, double digits);
POMP_MATH(double, fprec, double x, double digits);

/* With `expo` 2 and not 1, the first is scaled by exp(-x) and the second by exp(x). */
POMP_MATH(double, bessel_i, double x, double order, double expo);
POMP_MATH(double, bessel_k, double x, double order, double expo);
/* For a whole order. */
POMP_MATH(double, bessel_j, double x, double order);
POMP_MATH(double, bessel_y, double x, double order);

/* Zeroed memory that lasts until the snippet ends. A routine calls `pomp_release_allocations`. */
POMP_MATH(void *, R_alloc, size_t count, int size);
POMP_MATH(void *, S_alloc, size_t count, int size);
#define R_Calloc(count, type) ((type *)calloc(count, sizeof(type)))
#define R_Realloc(memory, count, type) ((type *)realloc(memory, (count) * sizeof(type)))
#define R_Free(memory) (free(memory), (memory) = NULL)
#define Calloc(count, type) ((type *)calloc(count, sizeof(type)))
#define Realloc(memory, count, type) ((type *)realloc(memory, (count) * sizeof(type)))
#define Free(memory) (free(memory), (memory) = NULL)

#define REprintf(...) pomp_print(__VA_ARGS__)
#define GetRNGstate() ((void)0)
#define PutRNGstate() ((void)0)
#define R_CheckUserInterrupt() ((void)0)

#define NA_INTEGER INT_MIN
#define R_NaInt INT_MIN
#define DOUBLE_EPS DBL_EPSILON
#define M_SQRT_3 1.732050807568877294
#define M_SQRT_32 5.656854249492380195
#define M_LOG10_2 0.301029995663981195
#define M_SQRT_2dPI 0.797884560802865356
#define M_LN_SQRT_PI 0.572364942924700087
#define M_LN_SQRT_PId2 0.225791352644727432

#endif
