// What it takes to display a large result: its tables, its chart and the chart's picture.
import { rickerModel, fluModel } from "../models.mjs";
import { printTable } from "../table.mjs";
import { workloads } from "../workloads.mjs";

const ricker = rickerModel();
const chains = (count) =>
  workloads["ricker-abc"].run(ricker, {
    Nabc: 1e6 / count,
    chains: count,
    starts: ricker.coef(),
    seed: 1,
  });

const results = {
  "1 chain of 1,000,000 iterations": () => chains(1),
  "4 chains of 250,000 iterations": () => chains(4),
  "10,000 simulations": () => fluModel().simulate({ nsim: 10_000, seed: 1 }),
};

export default function () {
  const rows = Object.entries(results).map(([result, make]) => {
    const made = make();
    const start = performance.now();
    const bundle = made[Symbol.for("Jupyter.display")]();
    const seconds = (performance.now() - start) / 1000;
    return { result, seconds, MB: Buffer.byteLength(JSON.stringify(bundle)) / 2 ** 20 };
  });
  printTable("Display (the first row also starts the renderer)", rows);
}
