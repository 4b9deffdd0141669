import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { withContext } from "../../../base/errors";
import type { NativeOptions } from "../../../model/types";
import type { Unit } from "../build/build";
import { runCommand } from "../build/commands";
import { findCompiler, isFile } from "../build/compiler";
import { INCLUDE_FOLDER, runtimeVersion } from "../build/runtime-units";
import { explainSnippets } from "./diagnostics";
import type { SnippetSource } from "./source";

/** Each of these mistakes would otherwise compile, and give wrong numbers. */
const STRICT = [
  "implicit-function-declaration",
  "incompatible-pointer-types",
  "int-conversion",
].map((warning) => `-Werror=${warning}`);

/** The files that the arguments name, with the archives behind `-L` and `-l`. */
function linkedFiles(args: readonly string[]): string[] {
  const values = (flag: string): string[] =>
    args.flatMap((arg, a) => (arg.startsWith(flag) ? arg.slice(2) || (args[a + 1] ?? []) : []));
  const archives = values("-L").flatMap((dir) => values("-l").map((l) => join(dir, `lib${l}.a`)));
  return [...args, ...archives].filter(isFile);
}

/** The user's own headers and files, so that editing one is never hidden by the cache. */
function userFiles(
  { text, passages }: SnippetSource,
  args: readonly string[],
): (string | Buffer)[] {
  const files = linkedFiles(args);
  const contents = files.map((file) => readFileSync(file));
  const includes = passages.some(({ code }) => /^\s*#\s*include/m.test(code));
  if (!includes && !files.some((file) => file.endsWith(".c"))) return contents;
  const { path, args: common } = findCompiler();
  return [...contents, runCommand([path, ...common, "-E", "-P", ...args, "-xc", "-"], text).stdout];
}

export function snippetUnit(source: SnippetSource, { cdir, shlibArgs = [] }: NativeOptions): Unit {
  const folders = [
    "-I",
    INCLUDE_FOLDER,
    "-iquote",
    ".",
    ...(cdir ? ["-iquote", resolve(cdir)] : []),
  ];
  // A function of the user's must not give way to the C library's of the same name.
  const own = process.platform === "darwin" ? [] : ["-Wl,-Bsymbolic"];
  // Under Clang a discarded const counts as an incompatible pointer, and published models have them.
  const lenient = ["-Wno-incompatible-pointer-types-discards-qualifiers"];
  const args = [
    "-O2",
    "-ffp-contract=off",
    ...STRICT,
    ...lenient,
    ...folders,
    ...own,
    ...shlibArgs,
  ];
  return {
    name: "snippets",
    source: source.text,
    args,
    dependencies: [runtimeVersion(), ...userFiles(source, args)],
    explain(diagnostics) {
      const error = explainSnippets(diagnostics, source.passages);
      if (shlibArgs.length === 0 || error.headline.includes("snippet")) return error;
      return withContext(error, { details: [`shlibArgs: ${JSON.stringify(shlibArgs)}`] });
    },
  };
}
