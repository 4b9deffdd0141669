import { describe, expect, it } from "vitest";
import { concat, covariateTable, euler, parmat, pomp } from "pomp-ts";
import { expectClose, fixture } from "../support/close";

// Each test translates some lines of expected.R, whose results it must repeat.
const inR = fixture("r-pomp/expected.json");

function expectRows(actual, expected) {
  const [ours, theirs] = [[actual].flat(), [expected].flat()];
  expect(ours.map((row) => Object.keys(row).sort())).toEqual(
    theirs.map((row) => Object.keys(row).sort()),
  );
  theirs.forEach((row, i) =>
    expectClose(
      Object.keys(row).map((name) => ours[i][name]),
      Object.values(row),
    ),
  );
}

const model = pomp({ time: [1, 2, 4, 7], y: [3, null, 5, 1], z: [0.5, 2, 8, 9] }, { t0: 0 }).with({
  params: { r: 2, p: 0.2, a: 1, b: 3, c: 4, k: 9, free: -1 },
  rinit: () => ({ x: 1 }),
  rprocess: euler(({ x, r, dt }) => ({ x: x + r * x * dt }), { deltaT: 0.3 }),
  rmeasure: ({ x, p }) => ({ y: p * x, z: -x }),
  partrans: {
    log: "r",
    logit: "p",
    barycentric: ["a", "b", "c"],
    toEst: ({ k }) => ({ k: Math.sqrt(k) }),
    fromEst: ({ k }) => ({ k: k * k }),
  },
});
const other = { r: 0.3, p: 0.9, a: 0.2, b: 0.7, c: 0.1, k: 2, free: 5 };
const many = parmat([model.coef(), other], { nrep: 2 });

describe("the results of R pomp 6.4", () => {
  it("coef, parmat and partrans", () => {
    expectRows(model.coef({ transform: true }), inR.estimates);
    expectRows(many, inR.parmat);
    expectRows(model.partrans(many, { dir: "toEst" }), inR.toEst);
    expectRows(model.partrans(many), inR.fromEst);
  });

  it("withCoef", () => {
    expectRows(model.withCoef({ r: 5, new: 6 }).coef(), inR.setOne);
    const estimates = { p: 1, a: 0, k: 2, new: 6 };
    expectRows(model.withCoef(estimates, { transform: true }).coef(), inR.setEstimates);
  });

  it.each([
    ["window", () => model.window({ start: 2, end: 4 })],
    ["withTime", () => model.simulate().withTime([2, 3, 7])],
    ["withTimeAndZero", () => model.withTime([-1, 1, 4], { t0: true })],
  ])("%s", (name, change) => {
    expect(change().timezero()).toBe(inR[name].t0);
    expectRows(change().toRows(), inR[name].rows);
  });

  it("simulate over several sets of parameters, at new times", () => {
    const runs = [...model.simulate({ params: many.slice(0, 2), nsim: 2, times: [0.5, 2] })];
    expectRows(
      [0, 1].flatMap((k) => runs.map((run) => run.toRows()[k])),
      inR.simulations.map(({ ".id": _, ...row }) => row),
    );
  });

  it.each(["linear", "constant"])("lookup in bound tables of %s order", (order) => {
    const { w, ...rest } = inR.covariates;
    const table = covariateTable([rest, { w }], { times: "time", order });
    expectRows(
      inR.lookup[order].map(({ t }) => ({ t, ...table.lookup(t) })),
      inR.lookup[order],
    );
  });

  const entries = (matrix) => Object.values(matrix).flatMap(Object.values);

  it("covmat of chains that take the same steps", () => {
    const run = ({ m, s }) =>
      pomp({ time: [1], y: [0] }).abc({
        params: { m: m[0], s: s[0] },
        rmeasure: () => ({ y: 0 }),
        probes: ({ y }) => y[0],
        proposal: (now) => ({ m: m[m.indexOf(now.m) + 1], s: s[m.indexOf(now.m) + 1] }),
        scale: 1,
        epsilon: 1,
        Nabc: 12,
      });
    const chains = inR.traces.map(run);
    expect(chains[0].traces()).toEqual([inR.traces[0]]);
    expectClose(entries(chains[0].covmat()), inR.covmat.one.flat());
    expectClose(entries(concat(chains).covmat()), inR.covmat.both.flat());
    const thinned = concat(chains).covmat({ start: 3, thin: 3, expand: 1.5 });
    expectClose(entries(thinned), inR.covmat.thinned.flat());
  });

  it("covmat of probes that take the same values", () => {
    const { a, b } = inR.probes.simvals;
    let calls = 0;
    // Any six calls in a row give each pair once.
    const probes = () => ({ a: a[++calls % 6], b: b[calls % 6] });
    const probed = model.probe({ probes, nsim: 6 });
    expectClose(entries(probed.covmat()), inR.probes.covmat.flat());
    expect(() => model.probe({ probes, nsim: 1 }).covmat()).toThrow(/at least two simulations/);
  });
});
