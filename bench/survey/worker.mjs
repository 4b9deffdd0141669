// Answers each message, which names a problem and some methods and seeds, with the judged runs.
import { judgeRun } from "./judge.mjs";
import { methods } from "./methods.mjs";
import { problems } from "./problems.mjs";

process.on("message", ({ name, methodNames, seeds, follow }) => {
  try {
    const problem = problems[name]();
    const runs = methodNames
      .filter((method) => problem.probes || !methods[method].needsProbes)
      .flatMap((method) =>
        seeds.map((seed) => {
          const before = process.cpuUsage();
          const run = judgeRun(methods[method], problem, { seed, follow });
          const { user, system } = process.cpuUsage(before);
          return { method, problem: name, seed, ...run, seconds: (user + system) / 1e6 };
        }),
      );
    process.send({ runs });
  } catch (error) {
    process.send({ failure: `${name}: ${error.stack}` });
  }
});
