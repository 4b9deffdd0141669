import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { report, show } from "pomp-ts";
import { expect, test, vi } from "vitest";
import { Chart } from "#lib/notebook/chart";
import { presented } from "#lib/notebook/displayable";
import { scratchFolders, SPEC } from "../support/notebooks";

const scratch = scratchFolders();
const body = (parts) => /<main>([^]*)<\/main>/.exec(report(parts).toHtml())[1];

test("a report holds its parts in order, under the title of its first heading", () => {
  const summary = presented({}, () => ({ title: "Between" }));
  const path = join(scratch(), "r.html");
  report(["# An *outbreak*", new Chart(SPEC), summary, SPEC]).save(path);
  const html = readFileSync(path, "utf8");
  expect(html).toContain("<title>An outbreak</title>");
  expect(html.match(/<h1>|<figure class="chart">|>Between</g)).toEqual([
    "<h1>",
    '<figure class="chart">',
    ">Between<",
    '<figure class="chart">',
  ]);
});

test("Markdown has mathematics and highlighted code, and prices are not mathematics", () => {
  expect(body(["$a_1 * b_1 * c$"])).toContain('application/x-tex">a_1 * b_1 * c<');
  expect(body(["\\begin{align}\nx &= 1\n\\end{align}"])).toContain("katex-display");
  expect(body(["```ts\nconst x = 1\n```"])).toContain('<span class="hljs-keyword">const');
  expect(body(["From $5 to $10."])).toContain("From $5 to $10.");
});

test("Vega and the fonts are there only when needed", () => {
  expect(report(["Words."]).toHtml().length).toBeLessThan(10_000);
  expect(report(["$x$"]).toHtml()).not.toMatch(/url\((?!data:)/);
});

test("markup in text, titles and data stays text", () => {
  const name = '</script><img src=x onerror="alert(1)"><!--';
  const html = body([`# ${name}`, name, "[a](javascript:alert(1))", { ...SPEC, title: name }]);
  expect(html).not.toMatch(/<img|<!--|href="javascript/);
  expect(html.match(/<\/script>/g)).toHaveLength(1);
  expect(JSON.parse(/application\/json">(.*)<\/script>/.exec(html)[1]).title).toBe(name);
});

test("a local picture goes inside the page, and a remote one becomes a link", () => {
  const path = join(scratch(), "é.png");
  writeFileSync(path, "abc");
  expect(body([`![x](${path})`])).toContain('<img src="data:image/png;base64,YWJj"');
  expect(body(["![x](https://example.org/a.png)"])).toContain(
    '<a href="https://example.org/a.png">',
  );
});

test("a report refuses what it cannot show", () => {
  expect(() => report("# Title")).toThrow("report: the parts must be an array");
  expect(() => report(["a", undefined])).toThrow("parts[1] must be Markdown text");
  expect(() => report([{ mark: 7 }])).toThrow("parts[0] must be Markdown text");
  expect(() => report([{ ...SPEC, mark: "pie" }])).toThrow("report: the chart could not be drawn");
  expect(() => report([]).save(join(scratch(), "r.pdf"))).toThrow("ends in .html");
});

test("outside a kernel, show prints text", () => {
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  show("a", new Chart(SPEC), { ...SPEC, title: undefined }, { mark: 7 }, null);
  const text = write.mock.calls.join("");
  write.mockRestore();
  expect(text).toBe(`a\nChart: ${SPEC.title}\nChart\n{ mark: 7 }\nnull\n`);
});
