/* The ziggurat of Marsaglia and Tsang (2000), with separate bits for the layer and the position. */
#include <math.h>

#include "samplers.h"

#define LAYERS 256
#define TAIL_START 3.6541528853610088
#define LAYER_AREA 4.928673233974658e-3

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

double pomp_normal(pomp_generator *g) {
  for (;;) {
    uint64_t word = next_word(g);
    int layer = word & (LAYERS - 1);
    double x = (double)(((int64_t)word >> 10) | 1) * 0x1p-53 * layer_width[layer];
    if (fabs(x) < layer_width[layer + 1]) return x;
    if (layer == 0) return copysign(beyond_ziggurat(g), x);
    double low = layer_height[layer], high = layer_height[layer + 1];
    if (low + next_uniform(g) * (high - low) < exp(-0.5 * x * x)) return x;
  }
}
