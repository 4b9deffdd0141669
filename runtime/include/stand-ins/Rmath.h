/* Lets a snippet include R's Rmath.h. What it can use from there is declared for it already. */
