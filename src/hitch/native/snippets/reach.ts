import { bareCode, unbracketed } from "./text";

/** For each function that takes arrays, which argument is their length. */
const LENGTH_AT = new Map(
  Object.entries({
    dot_product: 0,
    reulermultinom: 0,
    deulermultinom: 0,
    eeulermultinom: 0,
    dmultinom: 0,
    logspace_sum: 1,
    rmultinom: 2,
    to_log_barycentric: 2,
    from_log_barycentric: 2,
  }),
);

/** The most that a literal, a constant or a loop's counter can be. Anything else has no bound. */
function boundOf(expression: string, text: string, depth = 0): number {
  const word = expression.trim();
  if (/^\d+$/.test(word)) return Number(word);
  if (!/^\w+$/.test(word) || depth > 2) return Infinity;
  const bounds: number[] = [];
  const loop = `\\b${word}\\s*=\\s*\\d+\\s*;\\s*${word}\\s*<(=?)\\s*(\\w+)\\s*;\\s*(?:${word}\\+\\+|\\+\\+${word})\\s*\\)`;
  const rest = text.replace(new RegExp(loop, "g"), (_, orEqual: string, limit: string) => {
    bounds.push(boundOf(limit, text, depth + 1) - (orEqual ? 0 : 1));
    return "";
  });
  const changed = `\\b${word}\\s*(?:[-+*/]=|\\+\\+|--)|(?:\\+\\+|--|&)\\s*${word}\\b`;
  if (new RegExp(changed).test(rest)) return Infinity;
  const set = new RegExp(`\\b${word}\\s*=(?!=)([^,;]*)|#\\s*define\\s+${word}\\b(.*)`, "g");
  for (const [, value, macro] of rest.matchAll(set)) {
    bounds.push(boundOf(value ?? macro, text, depth + 1));
  }
  return bounds.length > 0 ? Math.max(...bounds) : Infinity;
}

/** The length that is passed with an array, given the code on each side of that argument. */
function lengthInCall(before: string, after: string, text: string): number {
  const [head, tail] = [before, after].map(unbracketed);
  const call = /(\w+)\s*\(((?:[^(]*,)?)\s*$/.exec(head);
  const at = LENGTH_AT.get(call?.[1] ?? "");
  if (!call || at === undefined || !/^\s*[,)]/.test(after)) return Infinity;
  // The brackets were blanked only to find the commas, so a length that had any is not read.
  const start = head.lastIndexOf("(") + 1;
  const lengths = (head.slice(start) + tail.split(")")[0]).split(",").map((it) => it.length);
  const from = lengths.slice(0, at).reduce((sum, length) => sum + length + 1, start);
  return boundOf((before + after).slice(from, from + lengths[at]), text);
}

/** The highest literal index in `(&name)[2]` and its like, or 0. */
export function highestIndexOf(name: string, code: string): number {
  const uses = code.matchAll(new RegExp(`\\(\\s*&\\s*${name}\\s*\\)\\s*\\[\\s*(\\d+)\\s*\\]`, "g"));
  return Math.max(0, ...Array.from(uses, (use) => Number(use[1])));
}

/** The highest position at which the code indexes a C array, along each dimension, where its text tells. */
export function highestPositions(name: string, code: string, globals = ""): number[] {
  const text = `${bareCode(globals)}\n;${code}`;
  const uses = new RegExp(`(?<![&\\w.>])${name}\\s*\\[([^[\\]]*)\\](?:\\s*\\[([^[\\]]*)\\])?`, "g");
  const highest = [0, 0];
  for (const [, ...indices] of code.matchAll(uses)) {
    for (const [d, index = ""] of indices.entries()) {
      // A counter that serves several loops has the greatest of their bounds, which proves nothing here.
      const loops = /^\w+$/.test(index.trim())
        ? text.split(new RegExp(`\\b${index.trim()}\\s*=(?!=)`))
        : [];
      const bound = loops.length <= 2 ? boundOf(index, text) : Infinity;
      if (bound < Infinity) highest[d] = Math.max(highest[d], bound);
    }
  }
  return highest;
}

/**
 * How many elements the code can touch through `&name`, or Infinity if its text does not tell.
 * This decides only whether to warn, never what is read.
 */
export function reachOf(name: string, code: string, globals = ""): number {
  const text = `${bareCode(globals)}\n;${code}`;
  const reach = (uses: RegExp, canAlias: boolean): number[] =>
    [...code.matchAll(uses)].flatMap(({ 0: use, index }) => {
      const before = code.slice(code.lastIndexOf(";", index) + 1, index);
      const after = code.slice(index + use.length).split(";", 1)[0];
      const element = (canAlias ? /^\s*\)\s*\[([^\]]*)\]/ : /^\s*\[([^\]]*)\]/).exec(after);
      if (element) {
        return /&[\s(]*$/.test(before) ? Infinity : boundOf(element[1], text) + 1;
      }
      const alias = /(\w+)\s*=\s*(?:\([\w\s]*\*\s*\)\s*)?$/.exec(before)?.[1];
      if (!canAlias || !alias || !/^\s*(,|$)/.test(after)) return lengthInCall(before, after, text);
      return reach(new RegExp(`\\b${alias}\\b(?!\\s*=[^=])`, "g"), false);
    });
  const reaches = reach(new RegExp(`(?<!&)&\\s*(?:${name}\\b|\\(\\s*${name}\\s*\\))`, "g"), true);
  return reaches.length > 0 ? Math.max(...reaches) : Infinity;
}
