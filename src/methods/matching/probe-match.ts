import { checkCount } from "../../base/check";
import { PompError } from "../../base/errors";
import { quoted } from "../../base/text";
import { checkEnoughSimulations, syntheticLogLik } from "../../numeric/synthetic-likelihood";
import type { Probes } from "../../probes/probe-set";
import { matchMethod } from "./match";
import { objfunMethod, type Criterion } from "./objective";
import { finiteRows, probe, type ProbeOptions } from "./probe";
import { requireProbes } from "./probe-simulator";
import { defineReplicates, SIMULATED_CONTROL } from "./replicates";

const probeReplicates = defineReplicates("probeMatch", (probes: Probes) => probes);

const syntheticLikelihood: Criterion<ProbeOptions> = {
  objfun: "probeObjfun",
  match: "probeMatch",
  valueName: "negative synthetic log likelihood",
  display: probe,
  control: SIMULATED_CONTROL,
  prepare(model, options, run) {
    const nsim = checkCount("nsim", options.nsim ?? 1000);
    const replicates = probeReplicates(model, requireProbes(options.probes), nsim, run);
    const { labels, datvals } = replicates;
    checkEnoughSimulations(nsim, labels.length);
    return function* (params) {
      const { rows, spoilers } = finiteRows(yield* replicates.at(params), labels);
      const finite = rows.length / labels.length;
      if (finite <= labels.length) {
        throw new PompError(`too few simulations gave a finite ${quoted(spoilers)}`);
      }
      // The data's probes are finite, and the chance of that is part of their likelihood. Without
      // it, a search could prefer parameters at which most simulations are left out.
      return -(syntheticLogLik(rows, datvals, labels) + Math.log(finite / nsim));
    };
  },
};

export const probeObjfun = objfunMethod(syntheticLikelihood);
export const probeMatch = matchMethod(syntheticLikelihood);
