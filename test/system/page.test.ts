import { join } from "node:path";
import { pomp, report } from "pomp-ts";
import { afterAll, beforeAll, expect, test } from "vitest";
import { findTooltip, launchChromium, openOffline } from "../support/browser";
import { attempt, cli, scratchFolders, SPEC, writeNotebook } from "../support/notebooks";

const scratch = scratchFolders();

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

test("a column's name stays text in the chart, its tooltip and the prose", async () => {
  const name = '</script><img src=x> "é"';
  const model = pomp({ time: [1, 2, 3], [name]: [4, 6, 5] });
  const path = join(scratch(), "names.html");
  report([`# ${name}`, model]).save(path);
  const { page, complaints } = await openOffline(browser, path);
  expect(await page.title()).toBe(name);
  expect(await page.locator("figure .live svg.marks").textContent()).toContain(name);
  expect(await findTooltip(page, page.locator("figure"))).toMatch(/\d/);
  expect(await page.locator("img").count()).toBe(0);
  expect(complaints).toEqual([]);
});

test("a page follows the reader's light or dark, and carries its fonts for mathematics", async () => {
  const path = join(scratch(), "math.html");
  report(["$\\sum_i x_i$"]).save(path);
  const backgrounds = [];
  for (const colorScheme of ["light", "dark"]) {
    const { page, complaints } = await openOffline(browser, path, { colorScheme });
    backgrounds.push(await page.evaluate("getComputedStyle(document.body).backgroundColor"));
    const loaded =
      "document.fonts.ready.then((all) => [...all].filter((f) => f.status === 'loaded').map((f) => f.family))";
    expect(await page.evaluate(loaded)).toContain("KaTeX_Math");
    expect(complaints).toEqual([]);
  }
  expect(backgrounds).toEqual(["rgb(255, 255, 255)", "rgb(22, 24, 29)"]);
});

test("Jupyter finds nothing wrong with a notebook that pomp-ts run wrote", () => {
  const cwd = scratch();
  writeNotebook(join(cwd, "a.ipynb"), [
    { cell_type: "markdown", source: "# Title" },
    `import { show } from "pomp-ts"; console.error("e"); show("text", ${JSON.stringify(SPEC)})`,
    "",
  ]);
  expect(cli(["run", "a.ipynb"], { cwd }).status).toBe(0);
  // An invalid notebook is only logged, and converted all the same.
  const args = ["--to", "notebook", "--stdout", "--log-level=WARN", "out/a.ipynb"];
  expect(attempt("jupyter-nbconvert", args, { cwd })).toMatchObject({ status: 0, stderr: "" });
});
