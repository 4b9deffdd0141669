// What an effective draw costs each sampler on the Ricker model, and what memory the samplers hold.
import { outcomeOf } from "#lib/fluent/outcomes";
import { inChild } from "../child.mjs";
import { rickerModel, rickerProbes, rickerScale } from "../models.mjs";
import { printTable } from "../table.mjs";

const SEEDS = [1, 2, 3];
const average = (values) => values.reduce((a, b) => a + b) / values.length;

/**
 * The effective draws of the worst parameter. Weights can flatter a sample whose heavy draws lie in
 * the tails, so the figure is no more than the error of the mean bears out.
 */
function effectiveDraws(fit) {
  const params = Object.values(fit.summary().params);
  return Math.min(...params.flatMap(({ ess, sd, mcse }) => [ess, (sd / mcse) ** 2]));
}

const spent = (fit) =>
  fit.simulations ?? fit.summary().simulations + outcomeOf(fit).pilotSimulations;

function costs() {
  const model = rickerModel();
  const probes = rickerProbes(model);
  const rejection = model.abcRejection({
    probes,
    scale: rickerScale,
    nsim: 3e6,
    keep: 1e-4,
    seed: 1,
  });
  const same = { probes, scale: rickerScale, epsilon: rejection.epsilon };
  const runs = {
    abcRejection: [rejection],
    abcSmc: SEEDS.map((seed) => model.abcSmc({ ...same, seed })),
    abc: SEEDS.map((seed) => model.abc({ ...same, Nabc: 100_000, chains: 4, seed })),
    "bsl (no tolerance)": SEEDS.map((seed) =>
      model.bsl({ probes, nsim: 100, Nmcmc: 3000, chains: 2, seed }),
    ),
  };
  const costOf = (fits) => average(fits.map(spent)) / average(fits.map(effectiveDraws));
  const rows = Object.entries(runs).map(([sampler, fits]) => {
    const params = fits.map((fit) => fit.summary().params);
    const posterior = (name) =>
      ["mean", "sd"]
        .map((field) => average(params.map((p) => p[name][field])).toPrecision(3))
        .join(" ± ");
    return {
      sampler,
      runs: fits.length,
      simulations: average(fits.map(spent)),
      "effective draws": average(fits.map(effectiveDraws)),
      "simulations a draw": costOf(fits),
      "share of rejection's": costOf(fits) / costOf([rejection]),
      r: posterior("r"),
      sigma: posterior("sigma"),
      phi: posterior("phi"),
    };
  });
  const tolerance = rejection.epsilon.toPrecision(3);
  printTable(
    `Samplers on the Ricker model, at tolerance ${tolerance}: rejection keeps 1 in 10,000`,
    rows,
  );
}

function memory() {
  const calls = [
    ["abcRejection", { nsim: 2e5, keep: 1000 }],
    ["abcRejection", { nsim: 2e6, keep: 1000 }],
    ["abcRejection", { nsim: 2e5, keep: 1000, table: true }],
    ["abcRejection", { nsim: 1e6, keep: 1000, table: true }],
    ["abcSmc", { epsilon: 0, maxSims: 2e5 }],
    ["abcSmc", { epsilon: 0, maxSims: 2e6 }],
  ];
  const rows = calls.map(([verb, options]) => {
    const { megabytes, ...counts } = inChild("sampler-memory.mjs", verb, JSON.stringify(options));
    return { sampler: options.table ? `${verb}, table` : verb, ...counts, "peak MB": megabytes };
  });
  printTable("Memory of the whole process, against the simulations spent", rows);
}

export default async function () {
  // A child process starts with its parent's peak memory, so this goes first.
  memory();
  costs();
}
