/* Lets a snippet include R's Rinternals.h. What it can use from there is declared for it already. */
