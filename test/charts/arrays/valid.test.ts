import { describe, expect, test } from "vitest";
import { modelChart } from "#lib/charts/model/model";
import { posteriorChart } from "#lib/charts/posterior/posterior";
import { expectValidChart, specText, textsOf } from "../../support/charts";
import { POSTERIOR_TYPES } from "../examples";
import { arrayExamples, outbreaks, posteriorOf, towns } from "./examples";

describe("every chart of an array", () => {
  test.each(Object.entries(arrayExamples(["south", "north"])))(
    "%s matches its snapshot",
    async (name, spec) => {
      await expect(specText(spec)).toMatchFileSnapshot(`snapshots/${name}.txt`);
    },
  );

  const awkward = ['z.b["\\', "'<script>", "constructor", "2011", "307", "if"];
  test.each(Object.entries(arrayExamples(awkward)))(
    "%s is valid, and keeps its labels as text and in order",
    async (_, spec) => {
      const svg = await expectValidChart(spec);
      const texts = textsOf(svg).map((text) => text.trim());
      expect([...new Set(texts.filter((text) => awkward.includes(text)))]).toEqual(awkward);
      expect(svg).not.toContain("<script>");
    },
  );
});

test.each(POSTERIOR_TYPES)("the %s chart of 30 elements is valid", async (type) => {
  const posterior = posteriorOf(towns(30), 8);
  posterior.chains[0][3].fill(NaN);
  posterior.chains.forEach((chain) => chain[4].fill(1));
  const variables = type === "pairs" ? ["beta", "rho[2]", "rho[3]"] : undefined;
  await expectValidChart(posteriorChart(posterior, { type, variables }));
});

test.each([
  ["no values", NaN],
  ["only zeros", 0],
  ["infinite values", Infinity],
  ["huge values", 1e308],
])("an array with %s has a valid chart", async (_, value) => {
  for (const count of [2, 20]) {
    const model = outbreaks([towns(count)], { length: 1 });
    model.obs.values.forEach((series) => series.fill(value));
    await expectValidChart(modelChart(model));
  }
});

test("labels that read alike once joined keep a row each", async () => {
  const spec = modelChart(
    outbreaks([
      ["a", "a, b"],
      ["b, c", "c", ...towns(8)],
    ]),
  );
  const texts = textsOf(await expectValidChart(spec)).map((text) => text.trim());
  expect(texts.filter((text) => text === "a, b, c")).toHaveLength(2);
});

test("long labels leave a chart within the page", async () => {
  const long = (count) => towns(count).map((town) => `${town}, ${"on the river ".repeat(12)}`);
  for (const count of [8, 16, 40]) {
    await expectValidChart(modelChart(outbreaks([long(count)], { size: (i) => 1e6 + i })));
    await expectValidChart(posteriorChart(posteriorOf(long(count), 8)));
  }
});
