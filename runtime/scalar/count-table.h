/*
 * Small counts by look-up, as in src/random/samplers/count-table.ts. A binomial count has a hazard,
 * -log(1 - p), and a decay, its size times that; a Poisson count is the limit with no hazard. Each
 * quantile rises with the decay and falls with the hazard, so two corners of a cell bound it.
 */
#ifndef POMP_COUNT_TABLE_H
#define POMP_COUNT_TABLE_H

#include "generator.h"

/* The table holds hazards and decays below these. */
#define TABLE_HAZARD 0.25
#define TABLE_DECAY 8
/* Steps in one unit of each, and cells along the uniform variate. */
#define PER_HAZARD 64
#define PER_DECAY 32
#define CELLS 128

/*
 * One more than the count; where a cell has several, minus one more than the least; or 0 until its
 * row is first needed. Threads may fill a row at the same time, since they write the same bytes.
 */
extern int8_t pomp_counts[PER_HAZARD / 4][TABLE_DECAY * PER_DECAY][CELLS];

/* The quantile at `u`, known to be `least` or more, by adding up probabilities from exp(-decay). */
double pomp_search(double u, double decay, double size, double hazard, int least);

/* Fills the row of this decay and hazard, and gives what one of its cells holds. */
int pomp_fill_counts(double decay, double hazard, int cell) __attribute__((cold));

/* A draw whose decay and hazard lie within the table. */
static inline double by_table(pomp_generator *g, double decay, double size, double hazard) {
  uint64_t word = next_word(g);
  int8_t *row = pomp_counts[(int)(hazard * PER_HAZARD)][(int)(decay * PER_DECAY)];
  int held = __atomic_load_n(row + (word >> 57), __ATOMIC_RELAXED);
  if (__builtin_expect(held > 0, 1)) return held - 1;
  if (held == 0) held = pomp_fill_counts(decay, hazard, (int)(word >> 57));
  return held > 0 ? held - 1 : pomp_search(uniform_of(word), decay, size, hazard, -1 - held);
}

#endif
