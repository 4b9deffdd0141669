import { covariateTable, discreteTime, euler, onestep } from "pomp-ts";
import { expect, test, vi } from "vitest";
import { bare, messageOf } from "./support";

vi.spyOn(process.stderr, "write").mockReturnValue(true);

const count = ({ n }) => ({ n: n + 1 });
const simulated = (options) =>
  bare({ params: { n_0: 0 }, rmeasure: () => ({ y: 0 }), ...options }).simulate({ seed: 1 });

test.each([
  [euler(count, { deltaT: 0.1 }), [0.3, 0.6, 0.6, 0.7], [3, 6, 6, 7]],
  [euler(count, { deltaT: 0.4 }), [1, 1.1], [3, 4]],
  [discreteTime(count), [0.5, 1.5, 2, 4.2], [0, 1, 2, 4]],
  [discreteTime(count, { deltaT: 0.1 }), [0.3, 0.6, 0.7], [3, 6, 7]],
  [onestep(count), [0, 1, 1, 2], [1, 2, 3, 4]],
])("steps are counted as R pomp counts them: %#", (rprocess, times, expected) => {
  expect(simulated({ rprocess, times }).states("n")).toEqual(expected);
});

test("a map takes the same steps at once and interval by interval", () => {
  const times = [0.25, 0.7, 0.75, 1.9, 3];
  const rprocess = discreteTime(({ n, t, dt }) => ({ n: n * 1.5 + t * dt }), { deltaT: 0.3 });
  const model = bare({ times, t0: -0.1, params: { n_0: 1 }, rprocess });
  let x = model.rinit();
  const stepwise = times.map((t, k) => (x = model.rprocess({ x, t0: times[k - 1], times: t })));
  expect(stepwise).toEqual(model.rprocess());
});

test("accumulators restart, and a long first interval is warned of", () => {
  const rprocess = euler(({ n, dt }) => ({ n: n + dt }), { deltaT: 0.5 });
  const options = { rprocess, accumvars: ["n"], times: [1, 2, 4] };
  const result = simulated({ ...options, t0: -10 });
  expect(result.states("n")).toEqual([11, 1, 2]);
  expect(result.warnings).toEqual([expect.stringMatching(/first interval \(11\) is far longer/)]);
  expect(simulated(options).warnings).toEqual([]);
});

const covaried = (end, order, times, deltaT = 0.5) =>
  simulated({
    times,
    covar: covariateTable({ time: [0, end], w: [0, 10 * end] }, { times: "time", order }),
    rprocess: euler(({ w }) => ({ n: w }), { deltaT }),
    rmeasure: ({ w }) => ({ y: w }),
  });

test("covariates that end with the data, up to rounding, give no warning", () => {
  expect(covaried(0.3, "linear", [0.1, 0.1 + 0.2]).warnings).toEqual([]);
});

test("covariates that fall short give one warning with both ranges", () => {
  const [linear, constant] = ["linear", "constant"].map((order) => covaried(1, order, [1, 2]));
  expect(linear.warnings).toEqual([
    expect.stringMatching(/span 0 to 1.* from 0 to 2.*extrapolated/),
  ]);
  expect([linear.states("n"), linear.obs("y")]).toEqual([
    [5, 15],
    [10, 20],
  ]);
  expect([constant.states("n"), constant.obs("y")]).toEqual([
    [0, 10],
    [10, 10],
  ]);
});

test("covariates are looked up when there are too many steps to flatten", () => {
  const result = covaried(2, "linear", [1, 2], 2 ** -20);
  expect(result.states("n")).toEqual([10 - 10 * 2 ** -20, 20 - 10 * 2 ** -20]);
});

test("too many steps are refused with the estimate", () => {
  expect(messageOf(() => simulated({ rprocess: euler(count, { deltaT: 1e-12 }) }))).toMatch(
    /3.0e\+12 steps[^]*deltaT: 1e-12[^]*POMP_MAX_STEPS/,
  );
});
