// Work that should grow linearly. `prepare(n, folder)` gives the call to be timed at size `n`.
import { join } from "node:path";
import { load, pomp, readCsv } from "pomp-ts";
import { fluModel, rickerModel } from "./models.mjs";
import { workloads } from "./workloads.mjs";

const fixed = { seed: 1, threads: 1 };
const chain = (Nabc) => workloads["ricker-abc"].run(rickerModel(), { Nabc, ...fixed });

export const growing = {
  "pfilter, particles": {
    size: 20_000,
    prepare: (Np) => () => rickerModel().pfilter({ Np, ...fixed }),
  },
  "pfilter, series length": {
    size: 500,
    prepare(length) {
      const times = Array.from({ length }, (_, i) => i + 1);
      const long = rickerModel().simulate({ times, ...fixed });
      return () => long.pfilter({ Np: 2000, ...fixed });
    },
  },
  "abc, iterations": { size: 50_000, prepare: (Nabc) => () => chain(Nabc) },
  "simulate, simulations": {
    size: 10_000,
    prepare: (nsim) => () => fluModel().simulate({ nsim, ...fixed }),
  },
  "readCsv and pomp, rows": {
    size: 100_000,
    prepare: (rows, folder) => () => pomp(readCsv(join(folder, `${rows}.csv`))),
  },
  "save and load, iterations": {
    size: 100_000,
    prepare(Nabc, folder) {
      const [fit, path] = [chain(Nabc), join(folder, "fit.pomp")];
      return () => {
        fit.save(path);
        load(path);
      };
    },
  },
};
