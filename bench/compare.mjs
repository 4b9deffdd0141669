import { inChild } from "./child.mjs";
import { pompVersion, timePeers } from "./peers.mjs";
import { printTable } from "./table.mjs";
import { workloads } from "./workloads.mjs";

const ROUNDS = 3;

const round = (x) => +x.toPrecision(3);
const best = (seconds) => Math.min(...seconds);
const spread = (seconds) => `${round(best(seconds))}–${round(Math.max(...seconds))}`;

/** Times the forms of one workload, which share the peers' times. */
function timeInTurns(names, { backends, repeats, cpu }, runPeers) {
  const forms = names.map((workload) => ({ workload, times: {}, latest: {} }));
  // A machine's speed drifts, so the engines take turns.
  for (let turn = 0; turn < ROUNDS; turn++) {
    const peers = Object.entries(runPeers());
    for (const { workload, times, latest } of forms) {
      const add = (engine, seconds) => (times[engine] ??= []).push(...seconds);
      for (const entry of peers) add(...entry);
      for (const backend of backends) {
        if (backend === "snippets" && workloads[workload].isStructured) continue;
        latest[backend] = inChild("measure.mjs", workload, backend, repeats);
        add(backend, cpu ? latest[backend].cpuSeconds : latest[backend].seconds);
      }
    }
  }
  return forms;
}

/** Times workloads on one thread beside the peers. Gives false if an answer is wrong. */
export function compareWithPeers({ names, backends, repeats, peers, cpu }) {
  const version = peers ? pompVersion() : undefined;
  if (peers && !version) console.log("R pomp is not installed, so these are our times alone.");
  const details = [];
  const ratios = [];
  const twinOf = (name) => workloads[name].twin ?? name;
  const timed = [...new Set(names.map(twinOf))].flatMap((twin) =>
    timeInTurns(
      names.filter((name) => twinOf(name) === twin),
      { backends, repeats, cpu },
      () => (version ? timePeers(twin, repeats) : {}),
    ),
  );
  for (const { workload, times, latest } of timed) {
    const all = Object.entries(times);
    for (const [engine, seconds] of all) {
      const { megabytes, check } = latest[engine] ?? {};
      const answer = check && {
        answer: check.answer.toFixed(2),
        reference: check.reference.toFixed(2),
        agrees: check.agrees ? "yes" : "NO",
      };
      details.push({ workload, engine, seconds: spread(seconds), "peak MB": megabytes, ...answer });
    }
    if (!version) continue;
    const ratio = (seconds) => round(best(times.pomp) / seconds);
    const cells = all
      .filter(([engine]) => engine !== "pomp")
      .map(([engine, s]) => [engine, `${ratio(best(s))} (${ratio(Math.max(...s))})`]);
    ratios.push({ workload, ...Object.fromEntries(cells) });
  }
  printTable(`One thread: best and worst of ${ROUNDS} rounds of ${repeats} runs`, details);
  if (version) {
    printTable(
      `R pomp ${version}'s best time over each engine's best (and over its worst)`,
      ratios,
    );
  }
  return details.every(({ agrees }) => agrees !== "NO");
}
