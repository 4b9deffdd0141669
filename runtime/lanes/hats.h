/*
 * The hat functions of transformed rejection with squeeze. Both are from
 * Hörmann (1993): "The generation of binomial random variates" (BTRS) and "The transformed
 * rejection method for generating Poisson random variables" (PTRS). They hold from a mean of 10.
 */
#ifndef POMP_HATS_H
#define POMP_HATS_H

/* The squeeze applies this far from the ends of the first uniform. */
#define SQUEEZE_MARGIN 0.07

#define BTRS_B(sd) (1.15 + 2.53 * (sd))
#define BTRS_A(b, p) (-0.0873 + 0.0248 * (b) + 0.01 * (p))
#define BTRS_SQUEEZES(v, b) ((v) * (b) <= 0.92 * (b) - 4.2)
#define BTRS_HEIGHT(b, sd) ((2.83 + 5.1 / (b)) * (sd))
#define BTRS_SHIFT 0.5

#define PTRS_B(sd) (0.931 + 2.53 * (sd))
#define PTRS_A(b) (-0.059 + 0.02483 * (b))
#define PTRS_SQUEEZES(v, b) ((v) * ((b) - 2.0) <= 0.9277 * ((b) - 2.0) - 3.6224)
#define PTRS_HEIGHT(b) (1.1239 + 1.1328 / ((b) - 3.4))
#define PTRS_SHIFT 0.43

/* `u` is uniform about 0, and `margin` is its distance from the nearer end. */
#define HAT_OFFSET(a, b, u, margin) ((2.0 * (a) / (margin) + (b)) * (u))
#define HAT_SLOPE(a, b, margin) ((a) / ((margin) * (margin)) + (b))

/* An inversion that rounding has carried this far past a small mean starts again. */
#define INVERSION_END 160

#endif
