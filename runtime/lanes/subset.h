/* Short names for the work on some lanes of a chunk. */
#ifndef POMP_SUBSET_H
#define POMP_SUBSET_H

#include <lowered/lanes.h>

#define AT POMP_AT
#define EACH POMP_EACH_VECTOR
#define BITS POMP_BITS
#define SELECT POMP_SELECT

/* The padded number of lanes up to the last active one. */
static inline int span_of(pomp_mask mask) {
  return mask ? pomp_padded(POMP_LANES - __builtin_clzll(mask)) : 0;
}

/* Whether the first `n` lanes hold one value, as those of a parameter or an observation do. */
static int is_shared(const double *column, int n);

#endif
