import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { covariateTable, pomp } from "pomp-ts";
import { outcomeOf } from "#lib/fluent/outcomes";
import { CovariateTable } from "#lib/fluent/model/covariate-table";
import { printed } from "../../support/printed";

/** A row at time 1 for each label, or each pair of labels, whose value is the labels' digits. */
function table(groups: Record<string, (string | number)[]>, name: string) {
  const [[a, first], [b, second] = ["", [""]]] = Object.entries(groups);
  return first.flatMap((x) =>
    second.map((y) => ({
      time: 1,
      [a]: x,
      ...(b && { [b]: y }),
      [name]: Number(`${x}${y}`.replace(/\D/g, "")),
    })),
  );
}

const covariates = (groups) => covariateTable(table(groups, "pop"), { by: Object.keys(groups) });
const data = (groups) => pomp(table(groups, "y"), { by: Object.keys(groups) });
const held = (model) => new CovariateTable(outcomeOf(model).model.definition.covar).lookup(1).pop;

describe("a covariate table with by", () => {
  it.each(["linear", "constant"] as const)("is, for each label, a %s table of its own", (order) => {
    const row = fc.record({
      time: fc.integer({ min: 0, max: 9 }),
      site: fc.constantFrom("a", "b", "c"),
      pop: fc.integer({ min: -50, max: 50 }),
    });
    const tables = fc.uniqueArray(row, {
      minLength: 1,
      size: "max",
      maxLength: 15,
      selector: (it) => it.site + it.time,
    });
    const property = fc.property(tables, fc.integer({ min: -8, max: 44 }), (rows, quarter) => {
      const whole = printed(() => covariateTable(rows, { by: "site", order })).result;
      [...new Set(rows.map(({ site }) => site))].forEach((site, k) => {
        const own = rows.filter((it) => it.site === site).sort((a, b) => a.time - b.time);
        const expected = covariateTable(own, { order }).lookup(quarter / 4).pop;
        expect(whole.lookup(quarter / 4).pop[k]).toBeCloseTo(expected, 9);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  const long = { time: [0, 0, 1, 2, 2], site: [..."ababa"], pop: [0, 10, 5, 30, 6] };

  it("warns only when it extrapolates", () => {
    expect(printed(() => covariateTable(long, { by: "site" })).stderr).toEqual([]);
    const short = { time: [0, 0, 1, 1, 2], site: [..."ababa"], pop: long.pop };
    expect(printed(() => covariateTable(short, { by: "site" })).stderr).toEqual([
      expect.stringContaining('the rows for site "b" only from 0 to 1'),
    ]);
  });

  it("warns of groups without by, but not of jumps", () => {
    const time = [0, 0, 1, 1, 2, 2];
    const open = [1, 0, 1, 0, 1, 0];
    expect(printed(() => covariateTable({ time, open })).stderr).toEqual([]);
    expect(printed(() => covariateTable({ time, open, site: [..."ababab"] })).stderr).toEqual([
      expect.stringContaining('set the option by to "site"'),
    ]);
  });

  it("binds tables side by side, and takes its times apart", () => {
    const { time, site, pop } = long;
    const both = covariateTable([long, { time, site, rain: pop }], { by: "site" });
    expect(both.lookup(1)).toEqual({ pop: [5, 20], rain: [5, 20] });
    expect(covariateTable({ site, pop }, { by: "site", times: time }).lookup(1).pop).toEqual([
      5, 20,
    ]);
    const swapped = { site: [..."baaba"], rain: pop };
    expect(() => covariateTable([long, swapped], { by: "site" })).toThrow("different labels");
  });

  it("refuses a missing value, a repeated row and a pair with no rows", () => {
    const read =
      (change, by = ["site"]) =>
      () =>
        covariateTable({ ...long, ...change }, { by });
    expect(read({ pop: [0, null, 1, 2, 3] })).toThrow(
      'a covariate is missing in row 2 of column "pop"',
    );
    expect(read({ time: [0, 0, 2, 2, 2] })).toThrow('rows 3 and 5 are both for site "a" at time 2');
    expect(read({ sex: [..."fmfmf"] }, ["site", "sex"])).toThrow('no row for site "a" and sex "m"');
  });
});

it("takes covariates whose cells are arrays", () => {
  const rows = [{ pop: [0, 10] }, { pop: [2, 30] }];
  expect(covariateTable(rows, { times: [0, 2] }).lookup(1)).toEqual({ pop: [1, 20] });
  expect(() => covariateTable({ t: [0, 2], pop: [[1, 2], [1]] })).toThrow(
    '"pop" is an array of 1 at t 2, but an array of 2 at t 0',
  );
  expect(() => covariateTable({ t: [0], pop: [[1, null]] })).toThrow('row 1 of column "pop[1]"');
});

describe("matching by label", () => {
  const [r, a] = [
    ["r2", "r1"],
    ["a5", "a3", "a4"],
  ];
  const [moreR, moreA] = [
    ["r1", "r9", "r2"],
    ["a3", "a4", "a5"],
  ];
  const grid = [
    [25, 23, 24],
    [15, 13, 14],
  ];

  it.each([
    ["another order and extra labels", { region: r }, { region: moreR }, [2, 1]],
    ["another name for the column", { region: r }, { area: moreR }, [2, 1]],
    ["numbers against text", { age: [15, 0] }, { age: ["0", "5", "15"] }, [15, 0]],
    ["one against two", { region: r, age: a }, { age: moreA }, [5, 3, 4]],
    ["two against one", { region: r }, { region: moreR, age: a }, grid],
    ["two against two", { region: r, age: a }, { region: moreR, age: moreA }, grid],
    [
      "two in the other order",
      { region: r, age: a },
      { age: moreA, region: moreR },
      [
        [52, 32, 42],
        [51, 31, 41],
      ],
    ],
    [
      "two with like labels",
      { x: [1, 2], z: [1, 2] },
      { z: [1, 2], x: [1, 2] },
      [
        [11, 21],
        [12, 22],
      ],
    ],
    [
      "a contact matrix",
      { age: [2, 1] },
      { age: [1, 2], other: [1, 2] },
      [
        [22, 21],
        [12, 11],
      ],
    ],
  ])("handles %s", (_, ours, theirs, expected) => {
    const model = data(ours).with({ covar: covariates(theirs) });
    expect(held(model)).toEqual(expected);
    expect(held(model.with({ accumvars: [] }))).toEqual(expected);
  });

  it("follows the option labels, whenever it is given", () => {
    const covar = covariates({ region: moreR });
    const bare = pomp({ time: [1] });
    expect(held(bare.with({ covar }))).toEqual([1, 9, 2]);
    for (const labels of [r, { pop: r }, { S: r }, [a, r]]) {
      expect(held(bare.with({ covar, labels }))).toEqual([2, 1]);
      expect(held(bare.with({ labels }).with({ covar }))).toEqual([2, 1]);
      expect(held(bare.with({ covar }).with({ labels }))).toEqual([2, 1]);
    }
    expect(held(data({ region: r }).with({ covar, labels: ["South", "North"] }))).toEqual([2, 1]);
  });

  it("never goes by position beside labels that it does not have", () => {
    const model = data({ region: r });
    expect(() => model.with({ covar: covariates({ region: ["r1", "r3"] }) })).toThrow(
      'the covariates have no rows for region "r2"',
    );
    const covar = covariates({ strain: ["s7", "s8"] });
    expect(() => model.with({ covar })).toThrow("labels: { pop: [...] }");
    expect(() => pomp({ time: [1] }, { covar, labels: r })).toThrow(
      'no rows for strain "r2", "r1"',
    );
    expect(held(model.with({ covar, labels: { pop: ["s8", "s7"] } }))).toEqual([8, 7]);
  });

  it("refuses labels that would put the data under the wrong names", () => {
    expect(() => data({ region: r }).with({ labels: ["r1", "r2"] })).toThrow("in another order");
  });
});
