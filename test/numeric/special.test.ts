import { describe, expect, it } from "vitest";
import * as special from "#lib/numeric/special";
import { readFixture } from "../support/goodness-of-fit";

describe("special functions", () => {
  it.each(readFixture("special"))("$name matches R", ({ name, x, value }) => {
    x.forEach((at, i) => {
      const scale = name === "normalCdf" ? value[i] : Math.max(0.1, Math.abs(value[i]));
      expect(Math.abs(special[name](at) - value[i]), `at ${at}`).toBeLessThan(5e-13 * scale);
    });
  });

  it("reach their limits", () => {
    expect([0, Infinity, NaN].map(special.logGamma)).toEqual([Infinity, Infinity, NaN]);
    expect([-Infinity, Infinity, NaN].map(special.normalCdf)).toEqual([0, 1, NaN]);
    expect([0, 1, NaN].map(special.normalQuantile)).toEqual([-Infinity, Infinity, NaN]);
  });
});
