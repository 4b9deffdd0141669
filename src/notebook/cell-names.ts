// tslab compiles a name from an earlier cell to `exports.name`, and gets two cases wrong. It leaves
// out the shorthand `{ probes }`, which then fails as undefined. And it rewrites the key of the
// pattern `{ R0: r }`, which comes out as `{ exports, R0: r }`. Both are everyday code with this package.
import vm from "node:vm";
import { lazyModule } from "../base/lazy";
import { parseFunction } from "../closure/parse";

const acorn = lazyModule<typeof import("acorn")>("acorn");

/** How tslab 1.0 wraps a compiled cell. Any other code passes untouched. */
const CELL = /^\((.*)\)(\(__tslab__\.exports, __tslab__\.require\))$/s;

/** Removes the stray `exports` from `{ exports, key: name }`. */
function restoreKeys(code: string): string {
  if (!/[{,]\s*exports,/.test(code)) return code;
  const tokens = [...acorn().tokenizer(code, { ecmaVersion: "latest" })];
  return tokens.reduceRight((text, token, i) => {
    if (code.slice(token.start, token.end) !== "exports") return text;
    const [before, comma, key, after] = [-1, 1, 2, 3].map((offset) => tokens[i + offset]);
    const stray = /^[{,],:$/.test(`${before?.type.label}${comma?.type.label}${after?.type.label}`);
    return stray ? text.slice(0, token.start) + text.slice(key.start) : text;
  }, code);
}

/** Writes `{ name }` as `{ name: exports.name }` where the name is that of an earlier cell. */
function expandShorthands(code: string, earlier: object): string {
  const parsed = parseFunction(code);
  if (!parsed) return code;
  const starts = parsed.free.flatMap((name) => {
    const parent = parsed.parents.get(name);
    const property = parent?.type === "AssignmentPattern" ? parsed.parents.get(parent) : parent;
    const start = name.range?.[0] as number;
    const shorthand =
      property?.type === "Property" && property.shorthand && property.range?.[0] === start;
    return shorthand && Object.hasOwn(earlier, name.name) ? [[start, name.name] as const] : [];
  });
  return [...new Map(starts)]
    .sort(([a], [b]) => b - a)
    .reduce((text, [at, name]) => `${text.slice(0, at)}${name}: exports.${text.slice(at)}`, code);
}

/** A compiled cell with both faults mended. `earlier` holds the names of earlier cells. */
export function mendCell(code: string, earlier: object): string {
  const [, body, call] = CELL.exec(code) ?? [];
  return body ? `(${expandShorthands(restoreKeys(body), earlier)})${call}` : code;
}

/** In a tslab kernel, mends every later cell. tslab offers no hook, so its call of `vm` is wrapped. */
export function mendLaterCells(): void {
  const cells = (globalThis as { __tslab__?: { exports: object } }).__tslab__;
  if (!cells) return;
  const run = vm.runInThisContext;
  vm.runInThisContext = (code, options) => run(mendCell(code, cells.exports), options);
}
