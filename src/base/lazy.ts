import { createRequire } from "node:module";

const load = createRequire(__filename);

/**
 * A dependency that is loaded on first use, which keeps `require("pomp-ts")` and each worker's
 * start quick: `const acorn = lazyModule<typeof import("acorn")>("acorn")`, then `acorn().parse(…)`.
 */
export function lazyModule<M>(name: string): () => M {
  let loaded: M | undefined;
  return () => (loaded ??= load(name) as M);
}
