// How often each self-tuned method is right, on problems with exact answers.
import { fork } from "node:child_process";
import { availableParallelism } from "node:os";
import { median, sum } from "simple-statistics";
import { methods } from "../survey/methods.mjs";
import { problems } from "../survey/problems.mjs";
import { printTable } from "../table.mjs";

function chosen(kind, list, all) {
  const known = Object.keys(all);
  const unknown = list?.split(",").find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Error(`There is no ${kind} "${unknown}". There are: ${known.join(", ")}.`);
  return list?.split(",") ?? known;
}

function seedsOf(text) {
  const [, first = 1, last] = /^(?:(\d+)-)?(\d+)$/.exec(text) ?? [];
  if (!(Number(last) >= Number(first)))
    throw new Error(`--seeds takes a count or a range such as 11-20, not "${text}".`);
  return Array.from({ length: last - first + 1 }, (_, i) => Number(first) + i);
}

/** The runs of every task, in order, from `count` processes that each take the next one. */
async function runAll(tasks, count) {
  const results = [];
  let next = 0;
  const work = async () => {
    // The warnings are read from the results, so their printing is not wanted.
    const stdio = ["ignore", "inherit", "ignore", "ipc"];
    const child = fork(new URL("../survey/worker.mjs", import.meta.url), {
      stdio,
      execArgv: [],
      serialization: "advanced",
    });
    while (next < tasks.length) {
      const index = next++;
      const { runs, failure } = await new Promise((resolve) => {
        child.removeAllListeners().once("message", resolve);
        child.once("exit", () => resolve({ failure: `${tasks[index].name}: the process died` }));
        child.send(tasks[index]);
      });
      if (failure) throw new Error(failure);
      results[index] = runs;
    }
    child.disconnect();
  };
  await Promise.all(Array.from({ length: Math.min(count, tasks.length) }, work));
  return results.flat();
}

function tally(runs) {
  const share = (test) => `${((100 * runs.filter(test).length) / runs.length).toFixed(1)}%`;
  const middle = (field) => {
    const values = runs.map((run) => run[field]).filter(Number.isFinite);
    return values.length > 0 ? median(values) : "";
  };
  return {
    runs: runs.length,
    right: share(({ right }) => right),
    "wrong, says so": share(({ right, speaks }) => !right && speaks),
    "wrong in silence": share(({ right, speaks }) => !right && !speaks),
    "right, but doubts it": share(({ right, speaks }) => right && speaks),
    "sd over exact": middle("width"),
    simulations: middle("simulations"),
    seconds: sum(runs.map(({ seconds }) => seconds)),
  };
}

/** A row of figures for each value of `field`. */
const tallyBy = (field, runs) =>
  [...new Set(runs.map((run) => run[field]))].map((value) => ({
    [field]: value,
    ...tally(runs.filter((run) => run[field] === value)),
  }));

function printDetails(runs) {
  for (const method of new Set(runs.map((run) => run.method))) {
    const own = runs.filter((run) => run.method === method);
    printTable(`${method}, by problem`, tallyBy("problem", own));
    console.log();
    for (const { problem, seed, speaks, finding, said } of own.filter(({ right }) => !right))
      console.log(`- ${problem}, seed ${seed}${speaks ? "" : ", IN SILENCE"}: ${finding}. ${said}`);
  }
}

export default async function ({ method, problem, seeds = "10", jobs, rows, follow } = {}) {
  const shared = { methodNames: chosen("method", method, methods), seeds: seedsOf(seeds), follow };
  const tasks = chosen("problem", problem, problems).map((name) => ({ name, ...shared }));
  const runs = await runAll(tasks, Number(jobs) >= 1 ? Number(jobs) : availableParallelism());
  if (runs.length === 0) return console.log("Those problems have no probes for those methods.");
  if (rows) printDetails(runs);
  printTable(
    "Self-tuned methods against exact answers (the sd, of the widest parameter, and the simulations are medians)",
    [...tallyBy("method", runs), { method: "all", ...tally(runs) }],
  );
}
