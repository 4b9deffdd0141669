/*
 * The ziggurat of Marsaglia and Tsang (2000). It has four times the layers of scalar/normal.c, so
 * that only one lane in 230 leaves the vectors. The low bits of a word choose the layer.
 */
#include <math.h>

#include "../scalar/run.h"
#include "../scalar/samplers.h"
#include "streams.h"
#include "subset.h"

#define LAYERS 1024
#define TAIL_START 4.038849846109505
#define LAYER_AREA 0.0012263246463530852

#include "../scalar/ziggurat.h"

/* For a point that may lie above the curve, or in the tail. */
__attribute__((noinline)) static double settle_edge(int layer, double x) {
  pomp_generator *g = &pomp_current->generator;
  if (layer == 0) return copysign(beyond_ziggurat(g), x);
  double low = layer_height[layer], high = layer_height[layer + 1];
  return low + next_uniform(g) * (high - low) < exp(-0.5 * x * x) ? x : pomp_normal(g);
}

__attribute__((noinline)) static void fill_normal(double *out, int n) {
  uint64_t words[POMP_LANES] __attribute__((aligned(64)));
  pomp_mask at_edge = 0;
  fill_words(words, n);
  EACH(i, n) {
    pomp_vector width, inner;
#pragma GCC unroll 8
    for (int k = 0; k < POMP_WIDTH; k++) {
      const double *layer = layer_width + words[i + k] % LAYERS;
      width[k] = layer[0];
      inner[k] = layer[1];
    }
    pomp_vector x = (2.0 * to_uniform(WORDS(words, i)) - 1.0) * width;
    at_edge |= BITS(pomp_v_abs(x) >= inner, i);
    AT(out, i) = x;
  }
  POMP_EACH_LANE(i, at_edge) out[i] = settle_edge(words[i] % LAYERS, out[i]);
}
