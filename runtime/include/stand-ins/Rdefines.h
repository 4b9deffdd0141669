/* Lets a snippet include R's Rdefines.h. What it can use from there is declared for it already. */
