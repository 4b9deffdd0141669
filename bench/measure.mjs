// Times one workload in this process: node bench/measure.mjs WORKLOAD BACKEND REPEATS [OPTIONS_JSON]
import { modelFor, workloads } from "./workloads.mjs";

const [name, backend, repeats, options = "{}"] = process.argv.slice(2);
const { run, check } = workloads[name];
const model = await modelFor(name, backend);
const call = (seed) => run(model, { threads: 1, seed, ...JSON.parse(options) });

// As for the peers, compilation is left out: the first run is not timed.
call(0);
const seconds = [];
const cpuSeconds = [];
let result;
for (let seed = 1; seed <= Number(repeats); seed++) {
  const [start, used] = [performance.now(), process.cpuUsage()];
  result = call(seed);
  seconds.push((performance.now() - start) / 1000);
  const { user, system } = process.cpuUsage(used);
  cpuSeconds.push((user + system) / 1e6);
}
const megabytes = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ seconds, cpuSeconds, megabytes, check: check?.(result) }));
