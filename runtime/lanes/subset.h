/* Some lanes of a chunk, packed side by side so that no vector is wasted on the others. */
#ifndef POMP_SUBSET_H
#define POMP_SUBSET_H

#include <lowered/lanes.h>

#define AT POMP_AT
#define EACH POMP_EACH_VECTOR
#define BITS POMP_BITS
#define SELECT POMP_SELECT

typedef struct {
  int count;
  int n; /* the count, padded with repeats of the first lane */
  int is_packed;
  uint8_t lanes[POMP_LANES];
} subset;

/* The padded number of lanes up to the last active one. */
static inline int span_of(pomp_mask mask) {
  return mask ? pomp_padded(POMP_LANES - __builtin_clzll(mask)) : 0;
}

/* `mask` is not empty. */
static void make_subset(subset *s, pomp_mask mask);
/* The subset's values of a column: in `spare`, or in the column if they are packed already. */
static const double *take(const subset *s, const double *column, double *spare);
/* The lanes from which the packed positions in `marked` came. */
static pomp_mask lanes_of(const subset *s, pomp_mask marked);

/* One try at a draw for each lane of `s`, with packed arguments. It gives those that it rejects. */
typedef pomp_mask attempt(double *draws, const double *a, const double *b, const subset *s);
/* Repeats the attempt on fewer and fewer lanes, until all those in `pending` have a draw. */
static void draw_until_accepted(attempt *try, double *out, pomp_mask pending, const double *a,
                                const double *b);

#endif
