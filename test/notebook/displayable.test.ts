import { inspect } from "node:util";
import { expect, test } from "vitest";
import { Displayable, presented } from "#lib/notebook/displayable";
import { SPEC } from "../support/notebooks";

const table = {
  caption: "Estimates",
  columns: ["name", "mean"],
  rows: [
    ["R0", 1.8512345],
    ["<i>rho</i>", 12],
  ],
};

class Fit extends Displayable {
  constructor(chart = () => SPEC) {
    super();
    this.chart = chart;
  }
  view() {
    return { title: "A fit", notes: ["It <converged>."], tables: [table], chart: this.chart };
  }
}

const TEXT = `A fit
It <converged>.

Estimates
name         mean
R0          1.851
<i>rho</i>     12`;

test("outside a kernel an object prints as aligned text, and draws nothing", () => {
  const fit = new Fit(() => expect.unreachable());
  expect(inspect(fit)).toBe(TEXT);
  expect(`${fit}`).toBe(TEXT);
});

test("a nested object prints as its title", () => {
  expect(inspect({ fits: [new Fit()] })).toBe("{ fits: [ [A fit] ] }");
});

test("a presented object keeps its keys, its JSON and what it equals", () => {
  const summary = presented({ mean: 2 }, () => ({ title: "Summary" }));
  expect(Reflect.ownKeys({ ...summary })).toEqual(["mean"]);
  expect(JSON.stringify(summary)).toBe('{"mean":2}');
  expect(summary).toEqual({ mean: 2 });
  expect([inspect(summary), String(summary)]).toEqual(["Summary", "Summary"]);
});

test("Deno's hook gives one bundle with the tables and the chart, in which text stays text", () => {
  const html = new Fit()[Symbol.for("Jupyter.display")]()["text/html"];
  expect(html).toContain("It &lt;converged&gt;.");
  expect(html).toContain("&lt;i&gt;rho&lt;/i&gt;");
  expect(html).toContain("<svg");
  expect(html).not.toMatch(/<(i|b|\/script)>/);
});

test("a chart that cannot be drawn leaves the tables, and says why", () => {
  const fit = new Fit(() => {
    throw new Error("no room");
  });
  expect(fit[Symbol.for("Jupyter.display")]()["text/plain"]).toBe(
    `${TEXT}\nThe chart could not be drawn\nno room`,
  );
});
