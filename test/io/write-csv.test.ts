import fc from "fast-check";
import { expect, it } from "vitest";
import { examples, probeMean } from "pomp-ts";
import { toCsv } from "#lib/io/write-csv";
import { read } from "../support/csv";

it("writes numbers in full, and missing values and infinities as R does", () => {
  const rows = [
    { a: 0.1 + 0.2, b: NaN, c: 'x,"y"' },
    { a: -Infinity, b: -1e-7 },
  ];
  expect(toCsv(rows)).toBe('a,b,c\n0.30000000000000004,NA,"x,""y"""\n-Inf,-1e-7,NA\n');
  expect(toCsv([])).toBe("");
});

it.each(["=1+1", "+x", "-x", "@SUM(A1)", "\t=x", "'=x"])(
  "keeps %j as text in a spreadsheet",
  (text) => {
    const rows = [{ t: -1, [text]: text }];
    expect(toCsv(rows)).toBe(`t,"'${text}"\n-1,"'${text}"\n`);
    expect(read(toCsv(rows))).toEqual(rows);
  },
);

it("reads back to the same numbers and names", () => {
  const awkward = [
    "=a",
    "-1",
    "#n",
    "a;b",
    "a b",
    "a\nb",
    '"',
    "1",
    "2020-01-01",
    "NA",
    ".id",
    "__proto__",
    "</script>",
  ];
  const name = fc.oneof(
    fc.constantFrom(...awkward),
    fc.string({ minLength: 1 }).filter((text) => text === text.trim()),
  );
  const number = fc.oneof(
    fc.double(),
    fc.integer({ min: -9999, max: 9999 }).map((n) => n / 1000),
    fc.nat(999),
  );
  const property = fc.property(
    fc.uniqueArray(name, { minLength: 1, maxLength: 4 }),
    fc.array(fc.array(number, { minLength: 4, maxLength: 4 }), { minLength: 1, maxLength: 5 }),
    (names, values) => {
      const rows = values.map((row) => Object.fromEntries(names.map((key, j) => [key, row[j]])));
      expect(read(toCsv(rows)).map(Object.entries)).toEqual(rows.map(Object.entries));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 150 });
});

it("reads back the tables in which the data stand beside simulations", () => {
  const [model, options] = [examples.ricker(), { nsim: 5, seed: 1 }];
  const probed = model.probe({ ...options, probes: probeMean("y") });
  for (const result of [probed, model.spect({ ...options, kernelWidth: 3 })]) {
    expect(read(result.toCsv())).toEqual(result.toRows());
  }
});
