#ifndef POMP_GAMMA_H
#define POMP_GAMMA_H

#include <lowered/lanes.h>

/* Gamma draws of scale 1, for shapes that are finite and above 0. */
static void draw_gammas(double *out, pomp_mask mask, const double *shape);

#endif
