// The peak memory of a whole process that runs one filter of the Ricker model.
import { execFileSync } from "node:child_process";
import { printTable } from "../table.mjs";

const LIMIT_MB = 300;

const filters = [
  { Np: 1000, observations: 50, threads: 1 },
  { Np: 1_000_000, observations: 50, threads: 1 },
  { Np: 1_000_000, observations: 50, threads: 2 },
  { Np: 100_000, observations: 50, threads: 1 },
  { Np: 100_000, observations: 500, threads: 1 },
  { Np: 100_000, observations: 50, threads: 1, filterTraj: true },
  { Np: 100_000, observations: 500, threads: 1, filterTraj: true },
];

function peakMegabytes({ observations, ...options }) {
  const code = `
    import { rickerModel } from ${JSON.stringify(new URL("../models.mjs", import.meta.url))};
    const times = Array.from({ length: ${observations} }, (_, k) => k + 1);
    rickerModel().withTime(times).simulate({ seed: 1 }).pfilter(${JSON.stringify({ ...options, seed: 1 })});
    console.log(String(process.resourceUsage().maxRSS / 1024));`;
  return Number(
    execFileSync(process.execPath, ["--input-type=module", "-e", code], { encoding: "utf8" }),
  );
}

export default async function () {
  const rows = filters.map((filter) => ({
    particles: filter.Np,
    observations: filter.observations,
    threads: filter.threads,
    filterTraj: filter.filterTraj ? "yes" : "no",
    "peak, MB": Math.round(peakMegabytes(filter)),
  }));
  printTable(
    `Memory of one Ricker filter: a million particles must need under ${LIMIT_MB} MB`,
    rows,
  );
  if (rows.some((row) => !(row["peak, MB"] < LIMIT_MB))) process.exitCode = 1;
}
