import { expect, test } from "vitest";
import { bsplineBasis, covariateTable, periodicBsplineBasis } from "pomp-ts";
import { expectClose, fixture } from "../support/close";

const { x, cases } = fixture("summaries/expected.json").splines;

test.each(cases)(
  "periodic $periodic, $options matches R pomp",
  ({ periodic, options, columns }) => {
    const basis = (periodic ? periodicBsplineBasis : bsplineBasis)(x, options);
    expectClose(Object.values(basis).flat(), columns.flat(), 1e-8, 1e-12);
  },
);

test("a periodic function that overlaps itself still sums with the others to one", () => {
  const { basis1, basis2, basis3 } = periodicBsplineBasis(x, { nbasis: 3 });
  expectClose(
    x.map((_, i) => basis1[i] + basis2[i] + basis3[i]),
    x.map(() => 1),
  );
});

test("a derivative beyond the degree is 0", () => {
  expect(bsplineBasis([0, 1], { nbasis: 2, degree: 1, deriv: 2 }).basis1).toEqual([0, 0]);
});

test("names come from a pattern, a stem or a list", () => {
  const namesOf = (names) => Object.keys(bsplineBasis(x, { nbasis: 2, degree: 1, names }));
  expect(namesOf("s_%d")).toEqual(["s_1", "s_2"]);
  expect(namesOf("s%02d")).toEqual(["s01", "s02"]);
  expect(namesOf("s")).toEqual(["s.1", "s.2"]);
  expect(namesOf(["__proto__", "b"])).toEqual(["__proto__", "b"]);
  expect(() => namesOf(["a", "b", "c"])).toThrow("a pattern or 2 names");
});

test("a basis makes a covariate table", () => {
  const table = covariateTable(bsplineBasis([0, 1, 2], { nbasis: 2, degree: 1 }), {
    times: [0, 1, 2],
  });
  expect(table.lookup(0.5)).toEqual({ basis1: 0.75, basis2: 0.25 });
});

test("bad input names its cause", () => {
  expect(() => bsplineBasis(x, { nbasis: 3 })).toThrow("at least 4 for degree 3");
  expect(() => bsplineBasis([1, 1], { nbasis: 4 })).toThrow("rg must be two increasing numbers");
  expect(() => bsplineBasis([1, NaN], { nbasis: 4 })).toThrow("x[1]");
  expect(() => bsplineBasis(x, { nbasis: 1e13 })).toThrow("memory");
  expect(() => periodicBsplineBasis(x, { nbasis: 4, period: 0 })).toThrow("period must be");
  expect(() => periodicBsplineBasis(x, { nBasis: 4 })).toThrow('Did you mean "nbasis"?');
});
