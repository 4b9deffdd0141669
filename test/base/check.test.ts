import { describe, expect, it } from "vitest";
import { PompError } from "pomp-ts";
import { checkCount, checkNames, checkOptions } from "#lib/base/check";
import { inVerb } from "#lib/base/errors";
import { formatNumber } from "#lib/base/text";

describe("argument checks", () => {
  it.each([
    ["nsims", "nsim"],
    ["delta.t", "deltaT"],
    ["sede", "seed"],
  ])("suggests the nearest option to %s", (wrong, right) => {
    expect(() => checkOptions({ [wrong]: 1 }, ["nsim", "deltaT", "seed"])).toThrow(
      `Did you mean "${right}"?`,
    );
  });

  it("lists the options when none is near", () => {
    expect(() => checkOptions({ colour: 1 }, ["nsim", "seed"])).toThrow(/"nsim", "seed"/);
  });

  it("names the verb, the argument and its value", () => {
    const call = () => inVerb("simulate", () => checkCount("nsim", 2.5));
    expect(call).toThrow(PompError);
    expect(call).toThrow("simulate: nsim must be a whole number, at least 1, not 2.5");
  });

  it("refuses a repeated name", () => {
    expect(() => checkNames("accumvars", ["C", "C"])).toThrow('accumvars holds "C" twice');
  });
});

it.each([
  [1234567, "1234567"],
  [12345.678, "12346"],
  [0.123456, "0.1235"],
  [1.23456e-7, "1.235e-7"],
  [-Infinity, "-Infinity"],
])("formats %d for reading", (x, text) => {
  expect(formatNumber(x)).toBe(text);
});
