import { parseNumeral } from "../../model/data/cells";

export type DecimalMark = "." | ",";

/** Digits in threes, or in India's twos and a three, with one kind of separator throughout. */
function grouped(separator: string, mark: string): RegExp {
  const groups = String.raw`[1-9]\d{0,2}([${separator}'’\s])(?:(?:\d{3}\1)*|(?:\d\d\1)+)\d{3}`;
  return new RegExp(String.raw`^[-+−]?${groups}(?:[${mark}]\d*)?$`);
}

const GROUPED = { ".": grouped(",", "."), ",": grouped(".", ",") };

/** The value of a number written with this decimal mark, perhaps with thousands separators. */
export function readNumeral(text: string, mark: DecimalMark): number | undefined {
  const separator = GROUPED[mark].exec(text)?.[1];
  const digits = separator ? text.replaceAll(separator, "") : text;
  if (mark === ".") return parseNumeral(digits);
  return digits.includes(".") ? undefined : parseNumeral(digits.replace(",", "."));
}

export function isNumeral(text: string): boolean {
  return (readNumeral(text, ".") ?? readNumeral(text, ",")) !== undefined;
}

/** The first row that only a decimal point explains, only a comma, and either but differently. */
export type MarkEvidence = Partial<Record<DecimalMark | "either", number>>;

export function markEvidence(cells: readonly string[]): MarkEvidence {
  const evidence: MarkEvidence = {};
  cells.forEach((cell, i) => {
    if (!/[.,]/.test(cell)) return;
    const [point, comma] = [readNumeral(cell, "."), readNumeral(cell, ",")];
    if (point === comma) return;
    evidence[comma === undefined ? "." : point === undefined ? "," : "either"] ??= i;
  });
  return evidence;
}
