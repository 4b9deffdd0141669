import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { notebookJson, readNotebook } from "#lib/cli/ipynb";
import { notebookPage } from "#lib/cli/notebook-page";
import { notebookOf, scratchFolders, SPEC, VEGA_LITE } from "../support/notebooks";

const path = join(scratchFolders()(), "n.ipynb");
const json = (cells) => JSON.stringify(notebookOf(cells), null, 1);

function read(bytes) {
  writeFileSync(path, bytes);
  return readNotebook(path);
}

test.each([
  ["a list of lines", json([{ source: ["'é'\n", "b"] }])],
  ["one string", json(["'é'\nb"])],
  ["a byte-order mark and CRLF", `\ufeff${json(["'é'\r\nb"]).replaceAll("\n", "\r\n")}`],
  ["UTF-16", Buffer.from(`\ufeff${json(["'é'\nb"])}`, "utf16le")],
])("a notebook with %s is read", (_, bytes) => {
  expect(read(bytes).cells[0].source).toBe("'é'\nb");
});

test.each([
  ["text that is not JSON", "const x = 1", "cannot read"],
  ["a legacy code page", Buffer.from(json(["'é'"]), "latin1"), "saved as UTF-8"],
  ["nbformat 3", '{"nbformat":3,"worksheets":[]}', "not in nbformat 4"],
  ["a cell without source", json(["1", { source: null }]), "cell 2 lacks"],
  ["Python", '{"cells":[],"metadata":{"kernelspec":{"language":"python"}}}', "language is python"],
])("%s is refused", (_, bytes, message) => {
  expect(() => read(bytes)).toThrow(message);
});

test("cells keep their ids, and get one where it is missing or repeated", () => {
  const { cells } = read(json([{ id: "a", source: "" }, { id: "a", source: "" }, "1"]));
  expect(cells[0].id).toBe("a");
  expect(new Set(cells.map(({ id }) => id)).size).toBe(3);
});

test("a spec is written on one line, unchanged", () => {
  const notebook = read(json(["1"]));
  const spec = { ...SPEC, title: "$& $'" };
  notebook.cells[0].outputs.push({ output_type: "display_data", data: { [VEGA_LITE]: spec } });
  expect(notebookJson(notebook)).toContain(`"${VEGA_LITE}": ${JSON.stringify(spec)}\n`);
});

test("a page shows attachments, and shows code unless told not to", () => {
  const attachments = { "a b.png": { "image/png": "YWJj" } };
  const markdown = { cell_type: "markdown", source: "![](attachment:a%20b.png)", attachments };
  const notebook = read(json([markdown, "secret"]));
  expect(notebookPage(notebook, path, true)).toMatch(/data:image\/png;base64,YWJj[^]*secret/);
  expect(notebookPage(notebook, path, false)).not.toContain("secret");
});
