import { prepare } from "#lib/hitch/workhorses";
import { covariateTable, createRng, euler } from "pomp-ts";
import { expect, test } from "vitest";
import * as styles from "../../hitch/random-components";
import { bare, blockFor, recordOf } from "../../hitch/support";
import { expectClose } from "../../support/close";
import * as arrays from "../../compiler/random-arrays";
import { AWKWARD, numbered, pairs, seeds, sizeFor, stepped } from "../../compiler/support";
import { evaluate, randomStep } from "../../compiler/random-steps";

const RUNS = 30;
const covar = covariateTable({ time: [0, 1, 3], season: [0.3, 1, -1] }, { times: "time" });

/** Compares a step in C, on vectors and one particle at a time, with the function itself. */
function expectAgreement(setting, step, seed, source) {
  const varying = seed % 2 ? ["b"] : [];
  const expected = stepped(setting, step.bind(null), { varying }).x;
  for (const size of [undefined, 1]) {
    const { x, how } = stepped(setting, step, { backend: "native", varying, size });
    expect(how).toContain("vector");
    // Among several particles that fail, a vector may meet another one first.
    if (typeof expected === "string") expect(x, `seed ${seed}: ${source}`).toBeTypeOf("string");
    else expect(x, `seed ${seed}, in blocks of ${size ?? "all"}: ${source}`).toEqual(expected);
  }
}

test("random branches and loops give JavaScript's bits, on vectors and one at a time", () => {
  for (const seed of seeds(RUNS)) {
    const source = randomStep(createRng(seed), { loops: seed % 3 === 0 });
    expectAgreement(pairs, evaluate(source), seed, source);
  }
}, 3_600_000);

test("so do random steps over arrays", () => {
  let compiled = 0;
  for (const seed of seeds(RUNS)) {
    const source = arrays.randomArrayStep(createRng(seed), { draws: false });
    const [setting, step] = [numbered(sizeFor(seed)), arrays.evaluate(source, sizeFor(seed))];
    if (stepped(setting, step).how !== "generated loop") continue;
    expectAgreement(setting, step, seed, source);
    compiled++;
  }
  expect(compiled).toBeGreaterThan(0.9 * seeds(RUNS).length);
}, 3_600_000);

test("random measurement models have the same densities and moments", () => {
  const needs = ["dmeasure", "emeasure", "vmeasure"];
  const base = bare({
    obsnames: ["y", "z"],
    statenames: ["X", "Y", "C"],
    params: styles.PARAMS,
    userdata: { gain: 0.4, list: [1.5] },
    covar,
  });
  for (let seed = 0; seed < RUNS / 3; seed++) {
    const source = styles.randomComponent(createRng(seed), true);
    const [js, native] = ["js", "native"].map((backend) => {
      const record = recordOf(base.with({ measure: styles.evaluate(source), backend }));
      const horses = prepare(record, { needs, varying: seed % 2 ? ["c.d"] : [] }).workhorses;
      return [20, 2].flatMap((count) => {
        const block = blockFor(horses, record, count, 1);
        block.x.forEach((_, i) => (block.x[i] = 2 * Math.sin(i)));
        const outs = [1, 1, 2, 4].map((width) => new Float64Array(width * block.stride));
        horses.dmeasure(block, 0.7, Float64Array.of(3, 0), outs[0]);
        horses.dmeasure(block, 0.7, Float64Array.of(NaN, 2), outs[1]);
        horses.emeasure(block, 0.7, outs[2]);
        horses.vmeasure(block, 0.7, outs[3]);
        return outs.flatMap((out) => Array.from(out));
      });
    });
    expectClose(native, js, 1e-11, 1e-12);
  }
});

test("every function of Math agrees to a few units in the last place", () => {
  const names = Object.getOwnPropertyNames(Math).filter((name) => /^(?!random)[a-z]/.test(name));
  const step = evaluate(`({ X, Y }) => {
    const seen = (x) => (x !== x ? -777 : x);
    return { ${names.map((name) => `${name}: seen(Math.${name}(X, Y))`)}, power: seen(X ** Y) };
  }`);
  const values = [...AWKWARD, -Infinity, 1e-310, 1e-17, -1e-9, 0.999, 33.3, 705, -720, 1e300];
  const rng = createRng(1);
  const x = [
    ...values.flatMap((X) => values.map((Y) => ({ X, Y }))),
    ...Array.from({ length: 2000 }, () => ({ X: rng.studentT(1), Y: rng.normal() })),
  ].map((pair) => ({ ...Object.fromEntries(names.map((name) => [name, 0])), power: 0, ...pair }));
  const [js, native] = ["js", "native"].map((backend) =>
    bare({ statenames: Object.keys(x[0]), rprocess: euler(step, { deltaT: 1 }), backend })
      .rprocess({ x, t0: 0, times: 1, seed: 1 })
      .flatMap(Object.values),
  );
  expectClose(native, js, 1e-15, 1e-323);
});
