// What a new process waits for: the package, a first model, and its first simulation.
import { inChild } from "../child.mjs";
import { printTable } from "../table.mjs";

const PROCESSES = 11;

export default function () {
  const runs = Array.from({ length: PROCESSES }, () => inChild("first-calls.cjs"));
  const rows = Object.keys(runs[0]).map((step) => {
    const times = runs.map((run) => run[step]).sort((a, b) => a - b);
    return { step, "best, ms": times[0], "median, ms": times[PROCESSES >> 1] };
  });
  printTable(`Start-up, in ${PROCESSES} fresh processes`, rows);
}
