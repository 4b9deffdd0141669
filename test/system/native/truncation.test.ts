import { dist, onestep, pomp } from "pomp-ts";
import { describe, expect, test } from "vitest";
import { model, REFUSED } from "../../hitch/truncation-cases";
import { labelOf, readFixture } from "../../support/goodness-of-fit";

const FAMILIES = [...new Set(readFixture("cumulative").map(({ sampler }) => sampler))];
const made = ({ family, a, b, c }) => {
  let law = dist.normal();
  FAMILIES.forEach((name, f) => {
    if (family === f) law = dist[name](a, b, c);
  });
  return law;
};

/** One compiled model for all cases, whose parameters choose the distribution. */
const asker = pomp({ time: [1] }, { t0: 0 }).with({
  params: { family: 0, a: 0, b: 0, c: 0, lower: 0, upper: 0, x: 0, p: 0 },
  rinit: () => ({ cdf: 0, quantile: 0, log: 0, mean: 0, variance: 0, draw: 0 }),
  backend: "native",
});
const plain = asker.with({
  rprocess: onestep(({ family, a, b, c, x, p }) => {
    const law = made({ family, a, b, c });
    return { cdf: law.cdf(x), quantile: law.quantile(p) };
  }),
});
const cut = ({ family, a, b, c, lower, upper }) =>
  dist.truncated(made({ family, a, b, c }), { lower, upper });
const bounded = asker.with({
  rprocess: onestep(({ family, a, b, c, lower, upper, x, p }) => {
    const law = cut({ family, a, b, c, lower, upper });
    const { mean, variance } = law;
    return { cdf: law.cdf(x), quantile: law.quantile(p), log: law.logDensity(x), mean, variance };
  }),
});
const drawer = asker.with({
  rprocess: onestep(({ family, a, b, c, lower, upper }, rng) => ({
    draw: cut({ family, a, b, c, lower, upper }).sample(rng),
  })),
});

function ask(compiled, { sampler, args: [a, b = 0, c = 0] }, rest, nsim = 1) {
  const params = { family: FAMILIES.indexOf(sampler), a, b, c, ...rest };
  return compiled.simulate({ params, nsim, seed: 1, threads: 1 }).toRows();
}

function expectSame(found, expected, what, within = 1e-7) {
  for (const [name, value] of Object.entries(expected)) {
    if (found[name] === value) continue;
    const size = Math.max(name === "log" ? 1 : 1e-290, Math.abs(value));
    expect(Math.abs(found[name] - value) / size, `${name} of ${what}`).toBeLessThan(within);
  }
}

describe("on the native backend", () => {
  test("cdf and quantile are those of JavaScript", () => {
    for (const entry of readFixture("cumulative")) {
      const law = dist[entry.sampler](...entry.args);
      entry.p.forEach((p, i) => {
        const x = entry.x[i % entry.x.length];
        const expected = { cdf: law.cdf(x), quantile: law.quantile(p) };
        expectSame(ask(plain, entry, { x, p })[0], expected, `${labelOf(entry)} at ${x}, ${p}`);
      });
    }
  });

  test("a truncated distribution has JavaScript's figures, and draws from its cdf", () => {
    for (const entry of readFixture("truncated")) {
      const { sampler, args, lower, upper } = entry;
      const law = dist.truncated(dist[sampler](...args), { lower, upper });
      const n = 4000;
      const draws = ask(drawer, entry, { lower, upper }, n).map(({ draw }) => draw);
      expect(draws.every((draw) => draw >= lower && draw <= upper)).toBe(true);
      entry.x.forEach((x, i) => {
        const [p, cdf, { mean, variance }] = [0.1 + 0.37 * i, law.cdf(x), law];
        const expected = { cdf, quantile: law.quantile(p), log: law.logDensity(x), mean, variance };
        expectSame(ask(bounded, entry, { lower, upper, x, p })[0], expected, `${law} at ${x}`);
        const count = draws.filter((draw) => draw <= x).length;
        const limit = 4.5 * Math.sqrt(n * cdf * (1 - cdf)) + 2;
        expect(Math.abs(count - n * cdf), `draws of ${law} up to ${x}`).toBeLessThan(limit);
      });
    }
  });

  test("a filter with these components agrees with JavaScript's", () => {
    const [js, native] = ["js", "native"].map((backend) =>
      model.pfilter({ backend, Np: 2000, reps: 10, seed: 1, threads: 1 }).logLik({ se: true }),
    );
    expect(Math.abs(js.est - native.est)).toBeLessThan(4.5 * Math.hypot(js.se, native.se));
  });

  test.each(REFUSED)("%s is refused as in JavaScript", (measure, message) => {
    const run = () => model.pfilter({ measure, backend: "native", Np: 20, seed: 1 });
    expect(run).toThrow(message);
  });
});
