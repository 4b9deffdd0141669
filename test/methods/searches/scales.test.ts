import { expect, test, vi } from "vitest";
import { nelderMead, sannbox } from "pomp-ts";
import { expectClose } from "../../support/close";

vi.spyOn(process.stderr, "write").mockReturnValue(true);

const bowl =
  (unit) =>
  ([x, y]) =>
    50 * ((x / unit - 2) ** 2 + (y / unit - 3) ** 2);

test.each([1e-13, 1e-7, 1e7])("nelderMead finds a minimum at the scale %d", (unit) => {
  expectClose(nelderMead([unit, unit], bowl(unit)).par, [2 * unit, 3 * unit], 1e-4);
});

test.each([
  [1e-7, /too large/],
  [1e7, /too small/],
])(
  "sannbox says that its steps do not suit the scale %d, and parscale mends that",
  (unit, fault) => {
    const search = (control) => sannbox([unit, unit], bowl(unit), { seed: 1, ...control });
    expect(search({}).warnings.join()).toMatch(fault);
    const mended = search({ parscale: unit / 10 });
    expectClose(mended.par, [2 * unit, 3 * unit], 0.01);
    expect(mended.warnings).toEqual([]);
  },
);
