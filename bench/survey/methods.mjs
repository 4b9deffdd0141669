// Each method as a user would call it: with an amount of effort, and no other setting.
import { outcomeOf } from "#lib/fluent/outcomes";

const CHAINS = 4;

/** `fit` runs a method on a problem, and `spent` counts its simulations, or its particles' paths. */
export const methods = {
  abc: {
    needsProbes: true,
    fit: ({ model, probes }, run) => model.abc({ probes, Nabc: 20_000, chains: CHAINS, ...run }),
    spent: (fit) => fit.summary().simulations + outcomeOf(fit).pilotSimulations,
  },
  abcSmc: {
    needsProbes: true,
    fit: ({ model, probes }, run) => model.abcSmc({ probes, ...run }),
    spent: (fit) => fit.simulations,
  },
  adjust: {
    needsProbes: true,
    fit: ({ model, probes }, run) => model.abcRejection({ probes, ...run }).adjust(),
    spent: (fit) => fit.simulations,
  },
  bsl: {
    needsProbes: true,
    fit: ({ model, probes }, run) => model.bsl({ probes, Nmcmc: 1000, chains: CHAINS, ...run }),
    spent: (fit) => fit.simulations,
  },
  pmcmc: {
    fit: ({ model, Np = 1 }, run) =>
      model.pmcmc({ Np, Nmcmc: 2000, chains: CHAINS, filterTraj: false, ...run }),
    spent: (fit, { Np = 1 }) =>
      Np * (CHAINS * (fit.traces()[0].loglik.length - 1) + (outcomeOf(fit).pilotFilters ?? 0)),
  },
  mif2: {
    maximises: true,
    fit: ({ model }, run) => model.mif2({ Np: 500, Nmif: 50, chains: CHAINS, ...run }),
    // At this Np, a pilot's filter has 50 particles, and one that checks the estimate at most Np.
    spent(fit) {
      const { pilotFilters, chains } = outcomeOf(fit);
      const { Np, Nmif, best } = fit.summary();
      return 50 * pilotFilters + Np * (Nmif * CHAINS + (chains[best].state.check?.filters ?? 0));
    },
  },
};
