/*
 * The C interface of pomp-ts. Every C snippet sees it, and a library of routines includes it.
 *
 *   pomp/routine.h        what a routine is given, user data, errors and printing
 *   pomp/distributions.h  draws and log densities, as `rng.X` and `dist.X` give them
 *   pomp/r-names.h        the same and more, under the names and conventions of R and R pomp
 *
 * The rest of R's functions are in pomp/r-math.h, which a library includes for itself.
 *
 * Build a library with `cc -shared -fPIC -I THIS_FOLDER model.c -o model.so -lm`, adding
 * `-undefined dynamic_lookup` on macOS. Link nothing of ours: the functions declared here are
 * found when the library is loaded, and work only while pomp-ts is calling one of its routines.
 */
#ifndef POMP_H
#define POMP_H

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pomp/distributions.h"
#include "pomp/r-names.h"
#include "pomp/routine.h"

#endif
