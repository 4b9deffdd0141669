/* Tries at Poisson and binomial draws across lanes: inversion, or transformed rejection. */
#ifndef POMP_COUNT_ATTEMPTS_H
#define POMP_COUNT_ATTEMPTS_H

#include "subset.h"

/* A vector takes several steps of an inversion for the cost of one, so it inverts larger means. */
#define LANES_REJECTION_FROM 32.0

/* `a` is the mean. */
static attempt invert_poisson, reject_poisson;
/* `a` is the size, and `b` a probability up to one half. */
static attempt invert_binomial, reject_binomial;

#endif
