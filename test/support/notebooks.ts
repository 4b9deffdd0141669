import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll } from "vitest";

export const ROOT = resolve(import.meta.dirname, "../..");
export const CLI = join(ROOT, "dist/cli/main.js");
export const VEGA_LITE = "application/vnd.vegalite.v5+json";

/** A small chart, with a title that would be markup if it were not kept as text. */
export const SPEC = {
  title: "</script><b>été",
  data: {
    values: [
      { x: 1, y: 2 },
      { x: 2, y: 5 },
    ],
  },
  mark: { type: "line", clip: true },
  encoding: { x: { field: "x", type: "quantitative" }, y: { field: "y", type: "quantitative" } },
};

/** Gives a maker of empty folders, which are removed after the file's tests. Call it at the top. */
export function scratchFolders() {
  const parent = realpathSync(mkdtempSync(join(tmpdir(), "pomp-test-")));
  afterAll(() => rmSync(parent, { recursive: true, force: true }));
  return () => mkdtempSync(join(parent, "t"));
}

/** A notebook's JSON. A string is a code cell; an object overrides the fields of one. */
export function notebookOf(cells) {
  const code = { cell_type: "code", metadata: {}, execution_count: null, outputs: [] };
  const full = cells.map((cell) => {
    if (typeof cell === "string") return { ...code, source: cell };
    return { ...(cell.cell_type ? { metadata: {} } : code), ...cell };
  });
  return { nbformat: 4, nbformat_minor: 4, metadata: {}, cells: full };
}

export function writeNotebook(path, cells) {
  writeFileSync(path, JSON.stringify(notebookOf(cells)));
}

export function readJson(path) {
  return JSON.parse(readFileSync(path, "utf8"));
}

/** The Vega-Lite specs among an executed notebook's outputs. */
export function specsOf(notebook) {
  return notebook.cells
    .flatMap((cell) => cell.outputs ?? [])
    .flatMap((output) => output.data?.[VEGA_LITE] ?? []);
}

/** Runs a program to its end; `env` adds to the environment. A missing program throws. */
export function attempt(program, args, { cwd = ROOT, env = {} } = {}) {
  const options = { cwd, env: { ...process.env, ...env }, encoding: "utf8", maxBuffer: 2 ** 28 };
  const result = spawnSync(program, args, options);
  if (result.error) throw result.error;
  return result;
}

/** Runs a program that must succeed, and gives its standard output. */
export function succeed(program, args, options) {
  const { status, stdout, stderr } = attempt(program, args, options);
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** Runs the `pomp-ts` command. */
export function cli(args, options) {
  return attempt(process.execPath, [CLI, ...args], options);
}
