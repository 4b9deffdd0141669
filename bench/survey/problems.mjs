// Problems with exact answers. Each is a function that gives:
//
//   model   with its prior, and with a first guess as its parameters
//   probes  sufficient ones, so that ABC aims at the exact posterior; none if there are none
//   rwSd    steps for mif2 that need no knowledge of the answer: 0.1 on a log or logit scale (0.02
//           for a long series), or else a share of the data's spread
//   exact   the answer
//   Np      particles for pmcmc, if there is a latent process
import * as counts from "./problems-counts.mjs";
import * as measurements from "./problems-measurements.mjs";
import * as series from "./problems-series.mjs";

export const problems = { ...measurements, ...counts, ...series };
