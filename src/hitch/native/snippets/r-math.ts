import { readFileSync } from "node:fs";
import { join } from "node:path";
import { INCLUDE_FOLDER } from "../build/runtime-units";
import { bareCode, calledNames, declarationsIn, MACRO, wordsOf } from "./text";

let offered: Map<string, string> | undefined;

/** The declaration of each name in pomp/r-math.h. */
function declarations(): Map<string, string> {
  if (offered) return offered;
  const header = readFileSync(join(INCLUDE_FOLDER, "pomp/r-math.h"), "utf8");
  const found = header.matchAll(/^POMP_MATH\([^,]+, (\w+),[^;]*;|^#define (?!POMP_)(\w+).*/gm);
  return (offered = new Map(Array.from(found, (it) => [it[1] ?? it[2], it[0]])));
}

/** The names of pomp/r-math.h that code uses. A variable called `beta` or `df` is not a use. */
export function rMathUsedBy(code: string): string[] {
  const [words, called] = [wordsOf(code), calledNames(code)];
  return [...declarations()].flatMap(([name, text]) =>
    (text.startsWith(`#define ${name} `) ? words : called).has(name) ? name : [],
  );
}

function without(text: string, pattern: RegExp): string {
  const shorter = text.replace(pattern, " ");
  return shorter === text ? text : without(shorter, pattern);
}

/** The words that stand outside every function's arguments and body, as what is defined does. */
function fileScopeWords(code: string): Set<string> {
  const outline = bareCode(code)
    .replace(MACRO, "$1;")
    .replace(/\benum\b[^{;()]*\{([^}]*)\}/g, "$1")
    .replace(/\(\s*\*(?:\s|const\b)*(\w+)[^()]*\)/g, " $1 ");
  return wordsOf(without(outline, /\([^()]*\)|\{[^{}]*\}/g).replace(/=[^,;]*/g, ""));
}

/**
 * The declarations from pomp/r-math.h that the code uses and does not have of its own. No other is
 * made, so those names stay free for a model's own functions and variables.
 */
export function rMathFor(globals: string, snippets: readonly string[]): string[] {
  const used = rMathUsedBy([globals, ...snippets].join("\n;"));
  if (used.length === 0) return [];
  const own = fileScopeWords(globals);
  for (const code of snippets) {
    for (const [, name] of bareCode(code).matchAll(MACRO)) own.add(name);
  }
  const isDeclared = (name: string, text: string): boolean =>
    [globals, ...snippets].some((code) =>
      declarationsIn(code).some(
        // A local variable merely hides a function, but a macro would spoil its declaration.
        (it) => it.name === name && (text.startsWith("#") || /^\s*\(/.test(code.slice(it.end))),
      ),
    );
  return used.flatMap((name) => {
    const text = declarations().get(name) as string;
    return own.has(name) || isDeclared(name, text) ? [] : text;
  });
}
