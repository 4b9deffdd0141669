/* Lets a snippet include R's R.h. What it can use from there is declared for it already. */
