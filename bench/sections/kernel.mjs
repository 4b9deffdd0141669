// A model that uses names from earlier cells, in a notebook's kernel and in a plain script.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { KernelClient } from "#lib/cli/kernel/client";
import ts from "typescript";
import { printTable } from "../table.mjs";

const cwd = fileURLToPath(new URL("..", import.meta.url));
const [ROUNDS, REPEATS] = [3, 4];

const cells = [
  `import { datasets, dist, euler, mvnDiagRw, pomp, probeMean, probeSd } from "pomp-ts";`,
  `const population = 370;
   const settings = { gamma: 1 / 2.6, background: 0.1 };
   const attendance = [1, 1, 1, 1, 1, 0.8, 0.8];
   const leaving = (rate: number, dt: number) => 1 - Math.exp(-rate * dt);
   const soften = (x: number) => Math.sqrt(x + settings.background);`,
  `const flu = pomp(datasets.schoolFlu(), { times: "day", t0: 0 }).with({
     params: { R0: 2, rho: 0.5 },
     rinit: () => ({ S: population - 2, I: 2, C: 0 }),
     rprocess: euler(({ S, I, C, R0, t, dt }, rng) => {
       const force = (R0 * settings.gamma * attendance[Math.floor(t) % 7] * I) / population;
       const infected = rng.binomial(S, leaving(force, dt));
       const recovered = rng.binomial(I, leaving(settings.gamma, dt));
       return { S: S - infected, I: I + infected - recovered, C: C + infected };
     }, { deltaT: 0.25 }),
     accumvars: ["C"],
     measure: ({ C, rho }) => ({ cases: dist.poisson(rho * C + settings.background) }),
     prior: { R0: dist.uniform(0.8, 5), rho: dist.uniform(0.1, 1) },
   });
   const probes = [
     probeMean("cases"),
     probeSd("cases", { transform: soften }),
     (data: Record<string, Float64Array>) => data.cases.reduce((sum, y) => sum + (y * y) / population, 0),
   ];`,
  `const options = { seed: 1, threads: 1 };
   const proposal = mvnDiagRw({ R0: 0.3, rho: 0.08 });
   const calls = {
     pfilter: () => flu.pfilter({ Np: 20_000, ...options }),
     probe: () => flu.probe({ probes, nsim: 20_000, ...options }),
     abc: () => flu.abc({ probes, Nabc: 20_000, proposal, scale: [0.6, 0.2, 1], epsilon: 2, ...options }),
   };
   const seconds = Object.entries(calls).map(([verb, call]) => {
     const times = Array.from({ length: ${REPEATS} }, () => {
       const start = performance.now();
       call();
       return (performance.now() - start) / 1000;
     });
     return [verb, Math.min(...times)];
   });
   console.log(JSON.stringify(Object.fromEntries(seconds)));`,
];

async function inKernel() {
  const kernel = await KernelClient.spawn(cwd);
  const printed = { stdout: "", stderr: "" };
  try {
    await kernel.ready();
    for (const cell of cells) {
      const { ok } = await kernel.execute(cell, ({ type, content }) => {
        if (type === "stream") printed[content.name] += content.text;
      });
      if (!ok) throw new Error(`A cell failed:\n${printed.stderr}`);
    }
  } finally {
    await kernel.stop();
  }
  return JSON.parse(printed.stdout);
}

function inScript() {
  const code = ts.transpile(cells.join("\n"), { target: "es2022", module: "es2022" });
  const args = ["--input-type=module", "-e", code];
  return JSON.parse(execFileSync(process.execPath, args, { cwd, encoding: "utf8" }));
}

export default async function () {
  const rounds = [];
  for (let i = 0; i < ROUNDS; i++) rounds.push([inScript(), await inKernel()]);
  const rows = Object.keys(rounds[0][0]).map((verb) => {
    const [script, kernel] = [0, 1].map((j) => Math.min(...rounds.map((round) => round[j][verb])));
    return { verb, "script, s": script, "kernel, s": kernel, "kernel / script": kernel / script };
  });
  printTable(`A model that uses names from earlier cells: best of ${ROUNDS * REPEATS}`, rows);
}
