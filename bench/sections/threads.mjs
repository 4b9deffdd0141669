// How much two threads gain over one, and what leaving `threads` to the default costs a small call.
import { fluModel, fluProbes } from "../models.mjs";
import { printTable } from "../table.mjs";
import { bestTimes } from "../timing.mjs";
import { modelFor, workloads } from "../workloads.mjs";

const large = [
  ["4 chains of 20,000", "flu-abc", { chains: 4, starts: undefined }],
  ["4 chains of 100,000", "flu-abc", { chains: 4, starts: undefined, Nabc: 100_000 }],
  ["4 searches", "ricker-mif2", { starts: [40, 42, 44, 46].map((r) => ({ r })) }],
  ["one filter of 500,000", "ricker-pfilter", { Np: 500_000 }],
  ["one filter of 40,000", "sir-pfilter", { Np: 40_000 }],
];

export default async function () {
  const rows = [];
  for (const [work, workload, options] of large) {
    const model = await modelFor(workload, "js");
    const on = (threads) => () => workloads[workload].run(model, { ...options, threads, seed: 1 });
    const [one, two] = bestTimes([on(1), on(2)], 6);
    rows.push({ workload, work, "1 thread, s": one, "2 threads, s": two, gain: one / two });
  }
  printTable("Threads: best of 6", rows);

  const flu = fluModel();
  const small = {
    "simulate, nsim 10": (threads) => flu.simulate({ nsim: 10, seed: 1, threads }),
    "probe, nsim 100": (threads) => flu.probe({ probes: fluProbes, nsim: 100, seed: 1, threads }),
    "pfilter, Np 100": (threads) => flu.pfilter({ Np: 100, seed: 1, threads }),
  };
  printTable(
    "Small calls: best of 200",
    Object.entries(small).map(([call, run]) => {
      const [one, usual] = bestTimes([() => run(1), () => run(undefined)], 200);
      return { call, "1 thread, ms": 1000 * one, "default, ms": 1000 * usual };
    }),
  );
}
