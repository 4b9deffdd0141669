import { prepare } from "#lib/hitch/workhorses";
import { covariateTable, createRng, euler, onestep } from "pomp-ts";
import { expect, test } from "vitest";
import * as styles from "../../hitch/random-components";
import { bare, blockFor, recordOf } from "../../hitch/support";
import { expectClose } from "../../support/close";
import { evaluate, randomStep } from "./random-programs";

const RUNS = Number(process.env.AGREEMENT_RUNS ?? 30);
const covar = covariateTable({ time: [0, 1, 3], season: [0.3, 1, -1] }, { times: "time" });
const AWKWARD = [0, -0, 1, -1, 2, 0.5, -0.5, 1.5, -2.5, 0.49999999999999994, 2 ** 32 + 3, Infinity];
const COUNT = AWKWARD.length ** 2;

/** The states after one step from each pair of awkward values, taken `size` particles at a time. */
function stepped(model, varying, size) {
  const record = recordOf(model);
  const { workhorses: horses, offers } = prepare(record, { needs: ["rprocess"], varying });
  const block = blockFor(horses, record, COUNT);
  block.x.set(AWKWARD.flatMap((X) => AWKWARD.map(() => X)));
  block.x.set(
    AWKWARD.flatMap(() => AWKWARD),
    COUNT,
  );
  block.varying.forEach((_, i) => (block.varying[i] = (i % 7) / 2 - 1));
  const timeline = horses.timeline(0.5, Float64Array.of(1));
  for (let start = 0; start < COUNT; start += size) {
    horses.rprocess({ ...block, start, count: size }, timeline, 0, createRng(1));
  }
  const [{ how }] = offers.flatMap(({ taken }) => [...taken.values()]);
  return { x: Array.from(block.x), how };
}

test("random deterministic steps give JavaScript's bits, on vectors and one at a time", () => {
  const base = bare({ params: { a: 0.75, b: 2 }, statenames: ["X", "Y"], covar });
  const hows = [];
  for (let seed = 0; seed < RUNS; seed++) {
    const source = randomStep(createRng(seed), { loops: seed % 3 === 0 });
    const varying = seed % 2 ? ["b"] : [];
    const step = evaluate(source);
    const expected = stepped(base.with({ rprocess: onestep(step.bind(null)) }), varying, COUNT);
    const native = base.with({ rprocess: onestep(step), backend: "native" });
    for (const size of [COUNT, 1]) {
      const { x, how } = stepped(native, varying, size);
      expect(x, `seed ${seed}, ${how}, in blocks of ${size}: ${source}`).toEqual(expected.x);
      hows.push(how);
    }
  }
  expect(hows.filter((how) => how.includes("vector")).length).toBe(2 * RUNS);
});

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
