// Hitches and runs a number of towns in this process: node bench/hitch-towns.mjs TOWNS BACKEND
import { structured } from "./models.mjs";
import { bestTimes } from "./timing.mjs";

const [towns, backend] = process.argv.slice(2);
const PARTICLES = 64;
const STEPS = 7;

const start = performance.now();
const model = structured.towns(Number(towns)).with({ backend });
const short = model.window({ end: STEPS });
short.simulate({ seed: 1, threads: 1 });
const hitchMs = performance.now() - start;

const [seconds] = bestTimes([() => short.simulate({ nsim: PARTICLES, seed: 1, threads: 1 })], 30);
const megabytes = process.resourceUsage().maxRSS / 1024;
const step = model
  .spy()
  .split(/\n(?=function|void)/)
  .find((text) => /^\w+ rprocess/.test(text));
const stepMicroseconds = (1e6 * seconds) / (PARTICLES * STEPS);
console.log(
  JSON.stringify({ hitchMs, stepMicroseconds, megabytes, lines: step.split("\n").length }),
);
