import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { withContext } from "../../../base/errors";
import type { NativeOptions } from "../../../model/types";
import type { Unit } from "../build/build";
import { runCommand } from "../build/commands";
import { findCompiler, isFile } from "../build/compiler";
import { INCLUDE_FOLDER, runtimeVersion } from "../build/runtime-units";
import { explainSnippets } from "./diagnostics";
import { rMathUsedBy } from "./r-math";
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

function preprocessed(text: string, args: readonly string[]): string {
  const { path, args: common } = findCompiler();
  return runCommand([path, ...common, "-E", "-P", ...args, "-xc", "-"], text).stdout;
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
  return [...contents, preprocessed(text, args)];
}

function argumentsOf({ cdir, shlibArgs = [] }: NativeOptions): string[] {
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
  // Last, so that they give way to R's own headers for a model that links to R's own library.
  const standIns = shlibArgs.includes("-lRmath") ? [] : ["-I", join(INCLUDE_FOLDER, "stand-ins")];
  return [
    "-O2",
    "-ffp-contract=off",
    ...STRICT,
    ...lenient,
    ...folders,
    ...own,
    ...shlibArgs,
    ...standIns,
  ];
}

/** `globals` with its headers and macros, if they may define or use a name of pomp/r-math.h. */
export function expandedGlobals(options: NativeOptions, snippets: readonly string[]): string {
  const { globals = "", shlibArgs = [] } = options;
  if (!globals.includes("#") && shlibArgs.length === 0) return globals;
  const hasOwnHeader = /#\s*include\s*"/.test(globals);
  if (!hasOwnHeader && rMathUsedBy([globals, ...snippets].join("\n;")).length === 0) return globals;
  return (
    preprocessed(`#include <pomp.h>\n${globals}\n`, ["-dD", ...argumentsOf(options)]) || globals
  );
}

export function snippetUnit(source: SnippetSource, options: NativeOptions): Unit {
  const { shlibArgs = [] } = options;
  const args = argumentsOf(options);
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
