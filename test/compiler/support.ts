import { covariateTable, createRng, onestep } from "pomp-ts";
import { prepare } from "#lib/hitch/workhorses";
import { bare, blockFor, recordOf } from "../hitch/support";

const covar = covariateTable({ time: [0, 1, 3], season: [0.3, 1, -1] }, { times: "time" });

export const AWKWARD = [
  0,
  -0,
  1,
  -1,
  2,
  0.5,
  -0.5,
  1.5,
  -2.5,
  0.49999999999999994,
  2 ** 32 + 3,
  Infinity,
];

/** A model for the steps of random-steps.ts, and each pair of awkward values as its particles. */
export const pairs = {
  model: bare({ params: { a: 0.75, b: 2 }, statenames: ["X", "Y"], covar }),
  x: [...AWKWARD.flatMap((X) => AWKWARD.map(() => X)), ...AWKWARD.flatMap(() => AWKWARD)],
};

/** The same for the steps of random-arrays.ts, with 24 particles. */
export function numbered(n) {
  const numbers = Array.from({ length: n }, (_, i) => i + 1);
  const statenames = ["X", ...numbers.flatMap((i) => [`S${i}`, `I${i}`])];
  const rng = createRng(n);
  const userdata = { table: Float64Array.from(numbers, (i) => i / 8) };
  return {
    model: bare({ params: { a: 0.75, b: 2 }, statenames, covar, userdata }),
    x: Array.from({ length: 24 * statenames.length }, () => Math.round(rng.normal(4, 6)) / 2),
  };
}

/** The states after one step, taken `size` particles at a time; or else the failure's headline. */
export function stepped(
  { model, x },
  step,
  { backend = "js", varying = [], size = undefined } = {},
) {
  const record = recordOf(model.with({ rprocess: onestep(step), backend }));
  const { workhorses: horses, offers } = prepare(record, { needs: ["rprocess"], varying });
  const count = x.length / horses.layout.states.length;
  const block = blockFor(horses, record, count);
  block.x.set(x);
  block.varying.forEach((_, i) => (block.varying[i] = (i % 7) / 2 - 1));
  const [timeline, rng] = [horses.timeline(0.5, Float64Array.of(1)), createRng(1)];
  const [{ how }] = offers.flatMap(({ taken }) => [...taken.values()]);
  try {
    for (let start = 0; start < count; start += size ?? count) {
      horses.rprocess({ ...block, start, count: size ?? count }, timeline, 0, rng);
    }
    return { how, x: Array.from(block.x), next: rng.uniform() };
  } catch (error) {
    return { how, x: error.headline };
  }
}

/** The seeds of a property test. `COMPILER_SEEDS=100-5000` runs those instead. */
export function seeds(count) {
  const [from, to] = (process.env.COMPILER_SEEDS ?? `0-${count}`).split("-").map(Number);
  return Array.from({ length: to - from }, (_, k) => from + k);
}

/** Sizes at which loops are written out, indexed in memory, and rolled up. */
export const sizeFor = (seed) => [3, 9, 14][seed % 3];
