/*
 * `pomp_draw_X` is `rng.X` and `pomp_score_X` is `dist.X(...).logDensity`, with the same arguments.
 * Draws are exact and come from the stream of the block that is running. An argument that the
 * TypeScript function refuses ends the run with the same error. NaN is scored as NaN.
 */
#ifndef POMP_DISTRIBUTIONS_H
#define POMP_DISTRIBUTIONS_H

double pomp_draw_uniform(double min, double max);
double pomp_draw_logUniform(double min, double max);
double pomp_draw_normal(double mean, double sd);
double pomp_draw_logNormal(double meanlog, double sdlog);
double pomp_draw_exponential(double rate);
double pomp_draw_gamma(double shape, double scale);
double pomp_draw_beta(double a, double b);
double pomp_draw_studentT(double df, double location, double scale);
double pomp_draw_poisson(double mean);
double pomp_draw_binomial(double size, double prob);
double pomp_draw_negBinomial(double size, double mu);
double pomp_draw_betaBinomial(double size, double prob, double theta);
double pomp_draw_gammaWhiteNoise(double sigma, double dt);
void pomp_draw_eulerMultinomial(int routes, double size, const double *rates, double dt,
                                double *counts);

double pomp_score_uniform(double x, double min, double max);
double pomp_score_logUniform(double x, double min, double max);
double pomp_score_normal(double x, double mean, double sd);
double pomp_score_logNormal(double x, double meanlog, double sdlog);
double pomp_score_exponential(double x, double rate);
double pomp_score_gamma(double x, double shape, double scale);
double pomp_score_beta(double x, double a, double b);
double pomp_score_studentT(double x, double df, double location, double scale);
double pomp_score_poisson(double x, double mean);
double pomp_score_binomial(double x, double size, double prob);
double pomp_score_negBinomial(double x, double size, double mu);
double pomp_score_betaBinomial(double x, double size, double prob, double theta);
double pomp_score_gammaWhiteNoise(double x, double sigma, double dt);
double pomp_score_eulerMultinomial(int routes, double size, const double *rates, double dt,
                                   const double *counts);

#endif
