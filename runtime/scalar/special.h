/* Logarithms of factorials and of the binomial and Poisson terms, accurate at every size. */
#ifndef POMP_SPECIAL_H
#define POMP_SPECIAL_H

#define LOG_SQRT_2PI 0.918938533204672742

/* Stirling's series for log(x!) - log(sqrt(2 pi x) (x / e)^x), from 1 / x and its square. */
#define STIRLING_FROM 15.0
/* That difference for the whole numbers below STIRLING_FROM. The loader fills it. */
extern double pomp_stirling_errors[15];
#define STIRLING_SERIES(r, r2) \
  ((r) * (1.0 / 12 -           \
          (r2) * (1.0 / 360 - (r2) * (1.0 / 1260 - (r2) * (1.0 / 1680 - (r2) * (1.0 / 1188))))))

double pomp_log_gamma(double x);
/* For a whole k. */
double pomp_log_factorial(double k);
/* Stirling's error for any x above 0. */
double pomp_stirling_error(double x);
/* log(max / min) for max >= min > 0, however near or far apart they are. */
double pomp_log_span(double min, double max);
/* log(mean^x exp(-mean) / x!), for any real x from 0 up. */
double pomp_log_poisson(double x, double mean);
/* log((x + y)! / (x! y!) p^x q^y), for real x and y from 0 up, with q = 1 - p. */
double pomp_log_binomial(double x, double y, double p, double q);

#endif
