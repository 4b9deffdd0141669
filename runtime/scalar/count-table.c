#include "count-table.h"

#include <math.h>

/* Each cell holds its count for a decay and a hazard this far beyond its edges, too. */
#define SLACK 1e-6
/* More counts than reach the last cell. */
#define MOST_COUNTS 24

int8_t pomp_counts[PER_HAZARD / 4][TABLE_DECAY * PER_DECAY][CELLS];

/* P(count <= k) for each k, in cells. The size need not be whole. */
static void partial_sums(double *sums, double decay, double hazard) {
  double odds = expm1(hazard), first = decay * (odds / hazard), mass = CELLS * exp(-decay), sum = 0;
  for (int k = 0; k < MOST_COUNTS; k++) {
    sum += mass;
    sums[k] = decay <= k * hazard || sum > CELLS ? CELLS : sum;
    mass *= (first - odds * k) / (k + 1);
  }
}

int pomp_fill_counts(double decay, double hazard, int wanted) {
  int h = (int)(hazard * PER_HAZARD), d = (int)(decay * PER_DECAY);
  double upper[MOST_COUNTS], lower[MOST_COUNTS];
  partial_sums(upper, (double)d / PER_DECAY - SLACK, (h + 1.0) / PER_HAZARD + SLACK);
  partial_sums(lower, (d + 1.0) / PER_DECAY + SLACK, (double)h / PER_HAZARD - SLACK);
  int8_t *row = pomp_counts[h][d];
  for (int cell = 0, least = 0; cell < CELLS; cell++) {
    while (least + 1 < MOST_COUNTS && upper[least] <= cell) least++;
    int is_sure = cell + 1 <= lower[least] && cell + 1 < CELLS;
    __atomic_store_n(row + cell, (int8_t)(is_sure ? 1 + least : -1 - least), __ATOMIC_RELAXED);
  }
  return __atomic_load_n(row + wanted, __ATOMIC_RELAXED);
}
