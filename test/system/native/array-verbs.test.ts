import { expect, test } from "vitest";
import { ARRAY_WORDS, arrayModel, CALLS } from "../../support/array-twins";
import { PLAIN_WORDS, plainModel, respelt } from "../../support/array-twins";
import { printed } from "../../support/printed";

const [model, twin] = [arrayModel, plainModel].map((make) => make({ backend: "native" }));

test.each(Object.keys(CALLS))("natively, arrays give the numbers of plain names: %s", (name) => {
  const run = (m, words, threads) =>
    printed(() => CALLS[name](m, words, { seed: 1, threads })).result;
  const [result, expected] = [run(model, ARRAY_WORDS, 2), run(twin, PLAIN_WORDS, 1)];
  expect(respelt(result.toCsv())).toBe(expected.toCsv());
  expect(result.warnings).toHaveLength(expected.warnings.length);
});

test("the vector form of the scales takes an array's name", () => {
  const fit = (m, partrans, rwSd) => m.mif2({ partrans, rwSd, Np: 64, Nmif: 2, seed: 1 }).toCsv();
  expect(respelt(fit(model, { log: ["tau"], logit: ["tau[1]"] }, { tau: 0.1 }))).toBe(
    fit(twin, { log: ["tau0"], logit: ["tau1"] }, { tau0: 0.1, tau1: 0.1 }),
  );
});
