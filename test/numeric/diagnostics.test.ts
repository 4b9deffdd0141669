import { expect, test } from "vitest";
import { autocorrelation } from "#lib/numeric/autocorrelation";
import { diagnose } from "#lib/numeric/diagnostics";
import { expectClose, fixture } from "../support/close";

const typed = (chains) => chains.map((chain) => Float64Array.from(chain));
const all = (chains) => {
  const { rhat, ess, essTail, mcse } = diagnose(typed(chains));
  return [rhat, ess, essTail, mcse];
};
const reference = fixture("reference/diagnostics.json");

test("four chains match the reference", () => {
  expectClose(
    all(reference.chains),
    [reference.rhat, reference.essBulk, reference.essTail, reference.mcseMean],
    1e-6,
  );
});

test.each(Object.entries(fixture("summaries/expected.json").chains))(
  "%s chains match R's posterior",
  (_, { chains, ...r }) => expectClose(all(chains), [r.rhat, r.essBulk, r.essTail, r.mcseMean]),
);

test("of unequal chains, the last draws of each count", () => {
  const [a, b] = reference.chains;
  expect(all([a, b.slice(0, 150)])).toEqual(all([a.slice(-150), b.slice(0, 150)]));
});

test("constant, broken and tiny chains give NaN", () => {
  const constant = Array(50).fill(0.1);
  const [a] = reference.chains;
  for (const chains of [[constant, constant], [[...a, NaN]], [[...a, Infinity]], [[1, 2]], []]) {
    expect(all(chains)).toEqual([NaN, NaN, NaN, NaN]);
  }
});

test("chains stuck at different values never look converged", () => {
  const stuck = (values) => all(values.map((value) => Array(50).fill(value)))[0];
  expect(stuck([1, 2, 4])).toBe(Infinity);
  expect(stuck([1, 2])).toBe(Infinity);
});

test("the autocorrelation of an alternating chain is exact at short and long lags", () => {
  const chain = new Float64Array(100).map((_, i) => i % 2);
  const exact = chain.map((_, lag) => (-1) ** lag * (1 - lag / 100));
  expectClose(autocorrelation(chain, 500), exact);
});
