/*
 * The tables of Marsaglia and Tsang (2000) for the normal curve. A file that includes this first
 * defines LAYERS, and the TAIL_START and LAYER_AREA with which that many end at the curve's peak.
 */
#ifndef POMP_ZIGGURAT_H
#define POMP_ZIGGURAT_H

#include <math.h>

#include "generator.h"

/* The loader fills these before any thread can call the library. */
static double layer_width[LAYERS + 1], layer_height[LAYERS + 1];

__attribute__((constructor)) static void build_ziggurat(void) {
  layer_width[1] = TAIL_START;
  layer_height[1] = exp(-0.5 * TAIL_START * TAIL_START);
  layer_width[0] = LAYER_AREA / layer_height[1];
  for (int i = 2; i < LAYERS; i++) {
    layer_height[i] = layer_height[i - 1] + LAYER_AREA / layer_width[i - 1];
    layer_width[i] = sqrt(-2 * log(layer_height[i]));
  }
  layer_height[LAYERS] = 1;
}

static double beyond_ziggurat(pomp_generator *g) {
  for (;;) {
    double beyond = -log(next_uniform(g)) / TAIL_START;
    if (-2 * log(next_uniform(g)) > beyond * beyond) return TAIL_START + beyond;
  }
}

#endif
