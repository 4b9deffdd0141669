import { describe, expect, test } from "vitest";
import { prepareProbes } from "#lib/probes/probe-set";
import { probeAcf, probeCcf, probeMarginal, probeMean, probeMedian, probeNlar } from "pomp-ts";
import { probePeriod, probeQuantile, probeSd } from "pomp-ts";

const y = [3, 1, 4, 1, 5, 9, 2, 6];
const z = [2, 7, NaN, 8, 2, 8, 1, 8];
const columns = (record) => ({
  names: Object.keys(record),
  values: Object.values(record).map((values) => Float64Array.from(values)),
});
const prepare = (probes) => prepareProbes(probes, columns({ y, z }));

function evaluate(set, ...series) {
  const out = new Float64Array(set.labels.length + 1);
  set.evaluate(Float64Array.from([-1, -1, ...series.flat()]), 2, out, 1);
  return [...out.subarray(1)];
}

describe("labels", () => {
  test("say what each value is, and never repeat", () => {
    const peak = (data) => Math.max(...data.y);
    const { labels } = prepare([
      probeMean("y"),
      probeMean("y", { trim: 0.2 }),
      probeSd("y", { transform: Math.sqrt }),
      probeMedian("y", { transform: (x) => -x }),
      probeAcf(["y", "z"], { lags: 2 }),
      probeCcf(["y", "z"], { lags: -1 }),
      probeNlar("y", { lags: 1, powers: 2 }),
      probeQuantile("y", { probs: 0.25 }),
      peak,
      () => [1, 2],
      () => ({ peak: 1, low: 2 }),
    ]);
    expect(labels.join(" ")).toBe(
      "mean(y) mean(y)#2 sd(sqrt(y)) median(f(y)) acf(y)[2] acf(z)[2] ccf(y,z)[-1] nlar(y)[1^2] " +
        "quantile(y)[0.25] peak probe10[0] probe10[1] peak#2 low",
    );
  });

  test("of a record win", () => {
    const { labels } = prepare({
      level: probeAcf("y", { lags: 0 }),
      a: probeAcf("y", { lags: [1, 2] }),
      r: () => ({ low: 1 }),
      "a[1]": () => 1,
    });
    expect(labels).toEqual(["level", "a[1]#2", "a[2]", "r.low", "a[1]"]);
  });
});

describe("a simulation", () => {
  const sim = { y: [5, 3, 5, 8, 9, 7, 9, 3], z: [1, 4, 1000, 4, 2, 1, 3, 5] };
  const probes = [
    probeMean("z"),
    probeMedian("z", { transform: Math.log }),
    probeAcf("z", { lags: [0, 1] }),
    probeCcf(["y", "z"], { lags: 1, type: "correlation" }),
    probeNlar("z", { lags: 1, powers: [1, 2] }),
    probeMarginal("z", { ref: z, order: 2 }),
    probePeriod("y", { kernelWidth: 1 }),
  ];

  test("gets the data's gaps", () => {
    const gaps = (data) => data.z.filter(Number.isNaN).length;
    const gapped = { y: sim.y, z: sim.z.with(2, NaN) };
    const expected = [...probes.flatMap((probe) => probe(gapped)), 1];
    expect(evaluate(prepare([...probes, gaps]), sim.y, sim.z)).toEqual(expected);
  });

  test("with a NaN elsewhere gives NaN, and leaves no trace on the next", () => {
    const set = prepare(probes);
    const broken = evaluate(set, sim.y.with(4, NaN), sim.z.with(4, NaN));
    expect(broken).toEqual(set.labels.map(() => NaN));
    expect(evaluate(set, y, z)).toEqual([...set.datvals]);
  });
});

describe("a user's probe", () => {
  test("may sort, overwrite or replace its input", () => {
    const vandal = (data) => {
      const least = data.y.sort()[0];
      data.y.fill(0);
      data.y = new Float64Array(1);
      return least;
    };
    const data = columns({ y });
    const set = prepareProbes([vandal, (d) => d.y[0], probeMean("y")], data);
    const series = Float64Array.from(y);
    const out = new Float64Array(3);
    for (let i = 0; i < 2; i++) set.evaluate(series, 0, out, 0);
    for (const values of [out, set.datvals]) expect([...values]).toEqual([1, 3, 31 / 8]);
    for (const values of [series, data.values[0]]) expect([...values]).toEqual(y);
  });

  test("may return a record in any order, and read any name", () => {
    const set = prepare((data) => (data.y[0] === 3 ? { a: 1, b: 2 } : { b: 4, a: 3 }));
    expect(evaluate(set, z, z)).toEqual([3, 4]);
    const odd = prepareProbes((data) => data["__proto__"][0], columns({ ["__proto__"]: y }));
    expect(evaluate(odd, z)).toEqual([2]);
  });

  test.each([
    [1, [1]],
    [[1, 2], [1]],
    [{ a: 1 }, { b: 1 }],
    [{ a: 1 }, { a: 1, b: 2 }],
  ])("may not give %j and then %j", (first, later) => {
    const set = prepare({ fickle: (data) => (data.y[0] === 3 ? first : later) });
    expect(() => evaluate(set, z, z)).toThrow(/but on the data[^]*probe: fickle, on a simulation/);
  });
});

test.each([
  [[probeMean("Y")], /unknown observable "Y"[^]*Did you mean "y"/],
  [(data) => data.yy[0], /unknown observable "yy"[^]*Did you mean "y"/],
  [({ zz }) => zz * 2, 'Did you mean "z"?'],
  [{ total: (data) => data.z.reduce((a, b) => a + b) }, 'probe "total" is NaN on the data'],
  [probeMean("y", { transform: (x) => Math.log(x - 1) }), '"mean(f(y))" is -Infinity on the data'],
  [{ lost: () => undefined }, /not undefined\n {2}probe: lost/],
  [() => [1, "2"], "array or record of numbers"],
  [[], "probes must be a probe"],
  [[probeMean("y"), "sd"], "probes[1] must be a function"],
  [[probeMean], "probeMean"],
])("bad probes %# are refused by name", (probes, message) => {
  expect(() => prepare(probes)).toThrow(message);
});
