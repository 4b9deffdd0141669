/* Draws whose arguments have been checked. */
#ifndef POMP_SAMPLERS_H
#define POMP_SAMPLERS_H

#include "generator.h"

double pomp_normal(pomp_generator *g);
/* Of scale 1. */
double pomp_gamma(pomp_generator *g, double shape);
double pomp_beta(pomp_generator *g, double a, double b);
double pomp_poisson(pomp_generator *g, double mean);
double pomp_binomial(pomp_generator *g, double size, double prob);
/* A binomial draw whose probability is 1 - exp(-hazard). */
double pomp_decays(pomp_generator *g, double size, double hazard);

#endif
