import { describe, expect, test } from "vitest";
import { modelChart } from "#lib/charts/model/model";
import { posteriorChart } from "#lib/charts/posterior/posterior";
import { toSvg } from "#lib/charts/rendering/render";
import { seriesChart } from "#lib/charts/panels/series";
import { simulationsChart } from "#lib/charts/simulation/simulate";
import { expectValidChart, specText, textsOf } from "../support/charts";
import { columns, examples, modelOf, POSTERIOR_TYPES, series, spread } from "./examples";

describe("every chart", () => {
  test.each(Object.entries(examples("cases", "rho")))(
    "%s matches its snapshot",
    async (name, spec) => {
      await expect(specText(spec)).toMatchFileSnapshot(`snapshots/${name}.txt`);
    },
  );

  const awkward = ['a.b["\\', "'</script>"];
  test.each(Object.entries(examples(...awkward)))(
    "%s is valid, and keeps names as text",
    async (_, spec) => {
      const svg = await expectValidChart(spec);
      expect(textsOf(svg)).toContain(awkward[0]);
      expect(svg).not.toContain("</script>");
    },
  );
});

test("any name can title a panel, and a plain one its tooltip", async () => {
  const plain = ["cases.total", "x[1]", "I (obs)", "été"];
  const names = [...plain, "__proto__", "toString", "image", "day", "a\u2028b", "if"];
  const spec = modelChart(
    modelOf(
      [1, 2],
      names.map((name) => [name, [1, 2]]),
    ),
  );
  expect(textsOf(await expectValidChart(spec))).toEqual(expect.arrayContaining(names));
  const tips = spec.concat.map((panel) => panel.layer[1].layer.at(-1).encoding.tooltip[1].title);
  expect(tips).toEqual([...plain, "value", "value", "value", "value", "value", "value"]);
});

test.each(["if", "constructor"])("%s can be a title, a note or a label", async (name) => {
  const { model, spectra, heatmap } = examples(name, "toString");
  const layers = [{ kind: "line", x: [1, 2], y: [1, 2], label: name }];
  const legend = seriesChart({ across: { title: name }, panels: [{ name: "y", layers }] });
  for (const spec of [model, spectra, heatmap, legend]) {
    expect(textsOf(await expectValidChart(spec))).toContain(name);
  }
});

test("the check itself refuses what the schemas forbid, and what draws a warning", async () => {
  const changed = (change) => {
    const { lines } = examples("a", "b");
    change(lines.concat[0].layer[0].encoding.y);
    return expectValidChart(lines);
  };
  await expect(changed((y) => (y.axis.tickColour = "red"))).rejects.toThrow(/schema/);
  await expect(changed((y) => (y.axis.grid = "yes"))).rejects.toThrow(/schema/);
  await expect(changed((y) => (y.scale.base = 2))).rejects.toThrow(/warn/);
});

describe("degenerate values", () => {
  test.each(POSTERIOR_TYPES)("leave the %s chart valid", async (type) => {
    const broken = spread(30).map((u, i) => [NaN, Infinity, -Infinity, u][i % 4]);
    const chains = [
      [series(30, () => 0), broken],
      [Float64Array.of(0), Float64Array.of(NaN)],
    ];
    const run = [{ name: "log likelihood", chains: [series(30, () => -Infinity)] }];
    await expectValidChart(
      posteriorChart({ names: ["still", "broken"], chains, burnin: 5, run }, { type }),
    );
  });

  test("leave a model's chart valid", async () => {
    const obs = [
      ["none", [NaN, NaN]],
      ["huge", [-1e308, 1e308]],
      ["tiny", [5e-324, 1e-310]],
      ["close", [1, 1 + 2e-16]],
    ];
    expect(textsOf(await expectValidChart(modelChart(modelOf([3, 3], obs))))).toContain(
      "no values to draw",
    );
    expect(textsOf(await expectValidChart(modelChart(modelOf([1, 2, 3], []))))).toContain(
      "no values to draw",
    );
  });

  test("are gaps on a logarithmic scale", async () => {
    const layers = [{ kind: "points", x: [1, 2, 3], y: [0, 10, 1000] }];
    const spec = seriesChart({
      across: { title: "x" },
      panels: [{ name: "y", log: true, layers }],
    });
    expect(textsOf(await expectValidChart(spec))).toEqual(
      expect.arrayContaining(["10", "100", "1000"]),
    );
  });
});

test("dates are labelled in UTC, with their year", () => {
  const calendar = { origin: Date.UTC(2020, 2, 1), unit: "day" };
  const texts = (times) =>
    textsOf(toSvg(modelChart(modelOf(times, [["y", [1, 2]]], { calendar }))));
  expect(texts([0, 30])).toEqual(expect.arrayContaining(["2020-03-01", "2020-03-29"]));
  expect(texts([0, 400])).toEqual(expect.arrayContaining(["Jul 2020", "2021"]));
});

describe("a large result is thinned, and says so", () => {
  const million = spread(1e6);
  const runs = Array.from({ length: 10_000 }, (_, k) => million.subarray(k, k + 600));
  const times = series(1e6, (i) => i);
  test.each([
    [
      "a million rows",
      /thinned/,
      () => modelChart({ ...modelOf([], []), times, obs: columns([["y", million]]) }),
    ],
    [
      "a million iterations",
      /thinned/,
      () => posteriorChart({ names: ["a"], chains: [[million]] }),
    ],
    [
      "10,000 simulations",
      /of the 10,000 simulations/,
      () =>
        simulationsChart({
          ...modelOf(times.subarray(0, 600), []),
          variables: [{ name: "y", runs }],
        }),
    ],
  ])("%s", (_, note, chart) => {
    const spec = chart();
    const svg = toSvg(spec);
    expect(textsOf(svg).join(" ")).toMatch(note);
    expect(JSON.stringify(spec).length + svg.length).toBeLessThan(200_000);
  });
});
