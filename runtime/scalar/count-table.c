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

static void fill_row(int8_t *row, double h, double d) {
  double upper[MOST_COUNTS], lower[MOST_COUNTS];
  partial_sums(upper, d / PER_DECAY - SLACK, (h + 1) / PER_HAZARD + SLACK);
  partial_sums(lower, (d + 1) / PER_DECAY + SLACK, h / PER_HAZARD - SLACK);
  for (int cell = 0, least = 0; cell < CELLS; cell++) {
    while (least + 1 < MOST_COUNTS && upper[least] <= cell) least++;
    row[cell] = (int8_t)(cell + 1 <= lower[least] && cell + 1 < CELLS ? least : -1 - least);
  }
}

__attribute__((constructor)) static void tabulate_counts(void) {
  for (int h = 0; h < TABLE_HAZARD * PER_HAZARD; h++) {
    for (int d = 0; d < TABLE_DECAY * PER_DECAY; d++) fill_row(pomp_counts[h][d], h, d);
  }
}
