/* The ziggurat of Marsaglia and Tsang (2000), with separate bits for the layer and the position. */
#include <math.h>

#include "samplers.h"

#define LAYERS 256
#define TAIL_START 3.6541528853610088
#define LAYER_AREA 4.928673233974658e-3

#include "ziggurat.h"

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
