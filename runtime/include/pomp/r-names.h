/*
 * What published snippets call, with the argument conventions of R's and R pomp's C interfaces:
 * `rexp` and `rgamma` take a scale, a `d` function ends with `give_log`, and a `p` or `q` function
 * ends with `lower_tail, log_p`. The symbols carry a prefix so that they cannot meet libc's.
 */
#ifndef POMP_R_NAMES_H
#define POMP_R_NAMES_H

#include <math.h>

#include "distributions.h"
#include "routine.h"

#define POMP_TEXT(x) #x
#define POMP_EXPANDED_TEXT(x) POMP_TEXT(x)
#define POMP_SYMBOL(symbol) __asm__(POMP_EXPANDED_TEXT(__USER_LABEL_PREFIX__) #symbol)
/* Declares `double name(...)`. */
#define POMP_R(name, ...) double name(__VA_ARGS__) POMP_SYMBOL(pomp_r_##name)
#define POMP_R_VOID(name, ...) void name(__VA_ARGS__) POMP_SYMBOL(pomp_r_##name)
/* For r-math.h, of which a snippet is given only the lines that it needs. */
#define POMP_MATH(type, name, ...) type name(__VA_ARGS__) POMP_SYMBOL(pomp_math_##name)
/* Frees what `R_alloc` has given this thread. A snippet that uses it does this as it starts. */
POMP_MATH(void, pomp_release_allocations, void);

POMP_R(unif_rand, void);
POMP_R(norm_rand, void);
POMP_R(exp_rand, void);
double runif(double min, double max) POMP_SYMBOL(pomp_draw_uniform);
double rnorm(double mean, double sd) POMP_SYMBOL(pomp_draw_normal);
double rlnorm(double meanlog, double sdlog) POMP_SYMBOL(pomp_draw_logNormal);
double rgamma(double shape, double scale) POMP_SYMBOL(pomp_draw_gamma);
double rbeta(double a, double b) POMP_SYMBOL(pomp_draw_beta);
double rpois(double mean) POMP_SYMBOL(pomp_draw_poisson);
double rbinom(double size, double prob) POMP_SYMBOL(pomp_draw_binomial);
double rnbinom_mu(double size, double mu) POMP_SYMBOL(pomp_draw_negBinomial);
double rbetabinom(double size, double prob, double theta) POMP_SYMBOL(pomp_draw_betaBinomial);
double rgammawn(double sigma, double dt) POMP_SYMBOL(pomp_draw_gammaWhiteNoise);
void reulermultinom(int routes, double size, const double *rates, double dt, double *counts)
    POMP_SYMBOL(pomp_draw_eulerMultinomial);
POMP_R(rexp, double scale);
POMP_R(rchisq, double df);
POMP_R(rt, double df);
POMP_R(rcauchy, double location, double scale);
POMP_R(rlogis, double location, double scale);
POMP_R(rweibull, double shape, double scale);
POMP_R(rgeom, double prob);
POMP_R(rnbinom, double size, double prob);
POMP_R(rhyper, double white, double black, double drawn);
POMP_R_VOID(rmultinom, int size, const double *prob, int classes, int *counts);

POMP_R(dunif, double x, double min, double max, int give_log);
POMP_R(dnorm, double x, double mean, double sd, int give_log);
POMP_R(dlnorm, double x, double meanlog, double sdlog, int give_log);
POMP_R(dexp, double x, double scale, int give_log);
POMP_R(dgamma, double x, double shape, double scale, int give_log);
POMP_R(dchisq, double x, double df, int give_log);
POMP_R(dbeta, double x, double a, double b, int give_log);
POMP_R(dt, double x, double df, int give_log);
POMP_R(dcauchy, double x, double location, double scale, int give_log);
POMP_R(dlogis, double x, double location, double scale, int give_log);
POMP_R(dweibull, double x, double shape, double scale, int give_log);
POMP_R(dpois, double x, double mean, int give_log);
POMP_R(dbinom, double x, double size, double prob, int give_log);
POMP_R(dgeom, double x, double prob, int give_log);
POMP_R(dnbinom, double x, double size, double prob, int give_log);
POMP_R(dnbinom_mu, double x, double size, double mu, int give_log);
POMP_R(dhyper, double x, double white, double black, double drawn, int give_log);
POMP_R(dbetabinom, double x, double size, double prob, double theta, int give_log);
POMP_R(deulermultinom, int routes, double size, const double *rates, double dt,
       const double *counts, int give_log);
POMP_R(dmultinom, int classes, const double *prob, const double *counts, int give_log);
/* The expected counts of `reulermultinom`. */
POMP_R_VOID(eeulermultinom, int routes, double size, const double *rates, double dt, double *means);

POMP_R(punif, double x, double min, double max, int lower_tail, int log_p);
POMP_R(pnorm, double x, double mean, double sd, int lower_tail, int log_p);
POMP_R(plnorm, double x, double meanlog, double sdlog, int lower_tail, int log_p);
POMP_R(pexp, double x, double scale, int lower_tail, int log_p);
POMP_R(pgamma, double x, double shape, double scale, int lower_tail, int log_p);
POMP_R(pchisq, double x, double df, int lower_tail, int log_p);
POMP_R(pbeta, double x, double a, double b, int lower_tail, int log_p);
POMP_R(pt, double x, double df, int lower_tail, int log_p);
POMP_R(pcauchy, double x, double location, double scale, int lower_tail, int log_p);
POMP_R(plogis, double x, double location, double scale, int lower_tail, int log_p);
POMP_R(pweibull, double x, double shape, double scale, int lower_tail, int log_p);
POMP_R(ppois, double x, double mean, int lower_tail, int log_p);
POMP_R(pbinom, double x, double size, double prob, int lower_tail, int log_p);
POMP_R(pgeom, double x, double prob, int lower_tail, int log_p);
POMP_R(pnbinom, double x, double size, double prob, int lower_tail, int log_p);
POMP_R(pnbinom_mu, double x, double size, double mu, int lower_tail, int log_p);
POMP_R(qnorm, double p, double mean, double sd, int lower_tail, int log_p);

POMP_R(gammafn, double x);
POMP_R(lgammafn, double x);
POMP_R(lbeta, double a, double b);
/* For a whole `k` from 0 up, and `n` above `k - 1` or whole. */
POMP_R(choose, double n, double k);
POMP_R(lchoose, double n, double k);
POMP_R(logspace_add, double logx, double logy);
POMP_R(logspace_sub, double logx, double logy);
POMP_R(log1pexp, double x);

/* Logs of the shares of `x`, and back to shares that sum to one. `to` may be `from`. */
POMP_R_VOID(to_log_barycentric, double *to, const double *from, int n);
POMP_R_VOID(from_log_barycentric, double *to, const double *from, int n);

/* `knots` holds `nbasis + degree + 1` values. Each writes `nbasis` values to `y`. */
POMP_R_VOID(bspline_basis_eval, double x, const double *knots, int degree, int nbasis, double *y);
POMP_R_VOID(bspline_basis_eval_deriv, double x, const double *knots, int degree, int nbasis,
            int deriv, double *y);
POMP_R_VOID(periodic_bspline_basis_eval, double x, double period, int degree, int nbasis,
            double *y);
POMP_R_VOID(periodic_bspline_basis_eval_deriv, double x, double period, int degree, int nbasis,
            int deriv, double *y);

static inline double dot_product(int n, const double *a, const double *b) {
  double sum = 0;
  for (int i = 0; i < n; i++) sum += a[i] * b[i];
  return sum;
}
static inline double logit(double p) { return log(p / (1 - p)); }
static inline double expit(double x) { return 1 / (1 + exp(-x)); }
/* The rate whose geometric waiting time, in steps of `dt`, has the mean 1 / `rate`. */
static inline double exp2geom_rate_correction(double rate, double dt) {
  return dt > 0 ? log1p(rate * dt) / dt : rate;
}
/* Unlike fmax and fmin, these keep a NaN. */
static inline double fmax2(double a, double b) { return a > b || a != a ? a : b; }
static inline double fmin2(double a, double b) { return a < b || a != a ? a : b; }
static inline int imax2(int a, int b) { return a > b ? a : b; }
static inline int imin2(int a, int b) { return a < b ? a : b; }
static inline double sign(double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }
static inline double fsign(double x, double y) { return y >= 0 ? fabs(x) : y < 0 ? -fabs(x) : y; }
static inline double ftrunc(double x) { return trunc(x); }
static inline double R_pow(double x, double y) { return pow(x, y); }
static inline double R_pow_di(double x, int n) { return pow(x, n); }

/* Every NaN counts as missing when it is tested. */
#define NA_REAL POMP_MISSING
#define R_NaReal NA_REAL
#define R_NaN ((double)NAN)
#define R_PosInf HUGE_VAL
#define R_NegInf (-HUGE_VAL)
#define ISNA(x) (isnan((double)(x)) != 0)
#define ISNAN(x) ISNA(x)
#define R_IsNA(x) ISNA(x)
#define R_IsNaN(x) ISNA(x)
#define R_FINITE(x) (isfinite((double)(x)) != 0)
#define R_finite(x) R_FINITE(x)
#define TRUE 1
#define FALSE 0

#define PI 3.141592653589793238
#define M_2PI 6.283185307179586477
#define M_SQRT_PI 1.772453850905516027
#define M_1_SQRT_2PI 0.398942280401432678
#define M_LN_SQRT_2PI 0.918938533204672742
#define M_LN_2PI 1.837877066409345484

#define get_userdata_double(name) pomp_userdata_double(name)
#define get_userdata_int(name) pomp_userdata_int(name)
#define get_pomp_userdata_double(name) pomp_userdata_double(name)
#define get_pomp_userdata_int(name) pomp_userdata_int(name)
#define Rprintf(...) pomp_print(__VA_ARGS__)
#define err(...) pomp_error(__VA_ARGS__)
#define error(...) pomp_error(__VA_ARGS__)
#define Rf_error(...) pomp_error(__VA_ARGS__)
#define warn(...) pomp_warn(__VA_ARGS__)
#define warning(...) pomp_warn(__VA_ARGS__)
#define Rf_warning(...) pomp_warn(__VA_ARGS__)

#endif
