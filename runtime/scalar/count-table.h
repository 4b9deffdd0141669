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

/* A count, or where a cell has several, -1 less the least. The loader fills it before any draw. */
extern int8_t pomp_counts[PER_HAZARD / 4][TABLE_DECAY * PER_DECAY][CELLS];

/* The quantile at `u`, known to be `least` or more, by adding up probabilities from exp(-decay). */
double pomp_search(double u, double decay, double size, double hazard, int least);

/* A draw whose decay and hazard lie within the table. */
static inline double by_table(pomp_generator *g, double decay, double size, double hazard) {
  uint64_t word = next_word(g);
  int known = pomp_counts[(int)(hazard * PER_HAZARD)][(int)(decay * PER_DECAY)][word >> 57];
  if (__builtin_expect(known >= 0, 1)) return known;
  return pomp_search(uniform_of(word), decay, size, hazard, -1 - known);
}

#endif
