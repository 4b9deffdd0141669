import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { expect, test } from "vitest";
import { jupyterDataDirectory } from "#lib/cli/install-kernel";
import { cli, readJson, ROOT, scratchFolders } from "../support/notebooks";

const scratch = scratchFolders();

test("--help and --version answer", () => {
  expect(cli(["--help"]).stdout).toMatch(/pomp-ts run NOTEBOOK[^]*pomp-ts install-kernel/);
  expect(cli(["run", "--help"]).stdout).toContain("--no-code");
  expect(cli(["--version"]).stdout).toBe(`${readJson(join(ROOT, "package.json")).version}\n`);
});

test.each([
  [["rnu"], 'Did you mean "run"?'],
  [["run"], "too few arguments"],
  [["run", "a.ipynb", "--nocode"], 'Did you mean "no-code"?'],
  [["run", "missing.ipynb"], "cannot read missing.ipynb"],
  [["install-kernel", "--prefix", ""], "--prefix needs a value"],
])("pomp-ts %j explains its failure", (args, message) => {
  const cwd = scratch();
  const { status, stderr } = cli(args, { cwd, env: { JUPYTER_DATA_DIR: cwd } });
  expect(status).toBe(1);
  expect(stderr).toContain(message);
});

test("install-kernel writes absolute paths, needs nothing on PATH, and leaves tslab's kernel", () => {
  const data = scratch();
  const stock = join(data, "kernels/tslab/kernel.json");
  mkdirSync(join(stock, ".."), { recursive: true });
  writeFileSync(stock, "theirs");
  expect(cli(["install-kernel"], { env: { JUPYTER_DATA_DIR: data, PATH: "" } }).status).toBe(0);
  const { argv, language } = readJson(join(data, "kernels/pomp-ts/kernel.json"));
  expect([language, argv.pop()]).toEqual(["typescript", "{connection_file}"]);
  expect(argv.filter((path) => !isAbsolute(path) || !existsSync(path))).toEqual([]);
  expect(readFileSync(stock, "utf8")).toBe("theirs");
});

test("--prefix installs under share/jupyter", () => {
  const cwd = scratch();
  cli(["install-kernel", "--prefix", "env"], { cwd });
  expect(existsSync(join(cwd, "env/share/jupyter/kernels/pomp-ts/kernel.json"))).toBe(true);
});

test.each([
  ["linux", {}, "/h/.local/share/jupyter"],
  ["linux", { XDG_DATA_HOME: "/x" }, "/x/jupyter"],
  ["darwin", {}, "/h/Library/Jupyter"],
  ["win32", { APPDATA: "/a" }, "/a/jupyter"],
])("on %s with %j, kernels go under %s", (platform, env, expected) => {
  expect(jupyterDataDirectory(platform, env, "/h")).toBe(join(expected));
});
