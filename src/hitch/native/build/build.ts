import { existsSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PompError } from "../../../base/errors";
import { lazyModule } from "../../../base/lazy";
import { cacheFolder } from "./cache-folder";
import { runTogether, type Command } from "./commands";
import { findCompiler } from "./compiler";

const crypto = lazyModule<typeof import("node:crypto")>("node:crypto");

/** One C file that becomes one shared library. */
export interface Unit {
  /** The start of its name in the cache. */
  readonly name: string;
  readonly source: string;
  /** Given to the compiler after the file. */
  readonly args: readonly string[];
  /** The contents of whatever else the library depends on. */
  readonly dependencies: readonly (string | Uint8Array)[];
  /** Turns the compiler's complaints into an error. */
  readonly explain?: (diagnostics: string) => PompError;
}

export function digest(parts: readonly (string | Uint8Array)[]): string {
  const hash = crypto().createHash("sha256");
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest("hex").slice(0, 24);
}

export function compilerFailed(diagnostics: string): PompError {
  return new PompError("the C compiler failed", {
    details: diagnostics.trim().split("\n").slice(0, 12),
    hint: "It must be GCC or Clang, with the C library's headers (libc6-dev on Debian). Set CC to choose another.",
  });
}

/** The path of each unit's library. Those that the cache lacks are compiled, side by side. */
export function build(units: readonly Unit[], log?: (text: string) => void): string[] {
  const compiler = findCompiler();
  const folder = cacheFolder();
  const paths = units.map(({ name, source, args, dependencies }) => {
    const key = digest([compiler.identity, source, JSON.stringify(args), ...dependencies]);
    return join(folder, `${name}-${key}.so`);
  });
  const missing = [...units.keys()].filter((u) => !existsSync(paths[u]));
  for (const u of units.keys()) if (!missing.includes(u)) log?.(`Using ${paths[u]}`);
  if (missing.length === 0) return paths;

  // A library gets its name only when it is whole, so processes that race cannot harm one another.
  const scratch = mkdtempSync(join(folder, "building-"));
  try {
    const commands = missing.map((u): Command => {
      const stem = join(scratch, units[u].name);
      writeFileSync(`${stem}.c`, units[u].source);
      const files = [`${stem}.c`, "-o", `${stem}.so`];
      return [compiler.path, ...compiler.args, ...files, ...units[u].args, "-lm"];
    });
    const results = runTogether(commands);
    missing.forEach((u, c) => {
      log?.(`${commands[c].join(" ")}\n${results[c].stderr}`.trim());
      if (results[c].succeeded) renameSync(join(scratch, `${units[u].name}.so`), paths[u]);
    });
    const failed = results.findIndex(({ succeeded }) => !succeeded);
    if (failed < 0) return paths;
    throw (units[missing[failed]].explain ?? compilerFailed)(results[failed].stderr);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
