import { existsSync } from "node:fs";
import Module, { createRequire } from "node:module";
import { dirname, join, sep } from "node:path";
import { PACKAGE_ROOT } from "../package";

const NAME = "pomp-ts";
const LOOKUPS = ["fileExists", "directoryExists", "readFile", "getDirectories"] as const;

/** The part of TypeScript's `sys` through which tslab's compiler sees files. */
type FileSystem = Record<(typeof LOOKUPS)[number], (path: string, ...rest: unknown[]) => unknown>;

/**
 * Lets cells import this copy of the package where the notebook's folder has none installed, as in
 * a clone of the repository. A project's own copy comes first.
 */
export function providePackage(sys: FileSystem): void {
  const folders = createRequire(join(process.cwd(), "cell.js")).resolve.paths(NAME) ?? [];
  // The list ends with global folders, in which TypeScript does not look.
  const above = folders.filter((folder) => join(process.cwd(), sep).startsWith(dirname(folder)));
  if (above.some((folder) => existsSync(join(folder, NAME, "package.json")))) return;

  redirect(sys, join(process.cwd(), "node_modules", NAME), PACKAGE_ROOT);
  // Node 20 has no public hook into the resolution of `require`.
  const loader = Module as unknown as { _resolveFilename(id: string, ...rest: unknown[]): string };
  const resolve = loader._resolveFilename.bind(loader);
  const entry = join(PACKAGE_ROOT, "dist", "entry.js");
  loader._resolveFilename = (id, ...rest) => resolve(id === NAME ? entry : id, ...rest);
}

/** tslab falls back on its own node_modules/@types, which is absent once npm has hoisted it. */
export function provideNodeTypes(sys: FileSystem, fromTslab: NodeJS.Require): void {
  const expected = join(dirname(fromTslab.resolve("../package.json")), "node_modules", "@types");
  redirect(sys, expected, dirname(dirname(fromTslab.resolve("@types/node/package.json"))));
}

/** Shows the compiler the folder `real` in the place of `apparent`. */
function redirect(sys: FileSystem, apparent: string, real: string): void {
  // TypeScript spells paths with forward slashes on every system.
  const prefix = `${apparent.replaceAll(sep, "/")}/`;
  for (const name of LOOKUPS) {
    const lookUp = sys[name].bind(sys);
    sys[name] = (path, ...rest) =>
      lookUp(`${path}/`.startsWith(prefix) ? join(real, path.slice(prefix.length)) : path, ...rest);
  }
}
