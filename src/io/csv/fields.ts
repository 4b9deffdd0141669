import { PompError } from "../../base/errors";
import { lazyModule } from "../../base/lazy";

const csv = lazyModule<typeof import("csv-parse/sync")>("csv-parse/sync");

/** One space stands for any run of blanks, and two for any run but a single space. */
const ALIGNED: ReadonlyMap<string, RegExp> = new Map([
  [" ", /"[^"]*"|(?<![ \t])[ \t]+/g],
  ["  ", /"[^"]*"|(?<![ \t])(?:[ \t]{2,}|\t)/g],
]);

/** What a spreadsheet shows in a cell that it cannot compute or fit. */
const CELL_ERROR = String.raw`#(?:N/A|[A-Z/0]+[!?])`;
const COMMENT = new RegExp(String.raw`^ *(?!${CELL_ERROR})#`);
const LEADING_CELL_ERROR = new RegExp(String.raw`^( *)(${CELL_ERROR}|#{3,}(?=[,;\t]))`, "gm");

export function isComment(line: string): boolean {
  return COMMENT.test(line);
}

export function isAligned(delimiter: string): boolean {
  return ALIGNED.has(delimiter);
}

/** Puts one tab between aligned fields. */
function collapse(text: string, gaps: RegExp): string {
  const lines = text.split("\n").map((line) => line.trim());
  return lines.map((line) => line.replace(gaps, (run) => (run[0] === '"' ? run : "\t"))).join("\n");
}

function lineBreaks(fields: readonly string[]): number {
  return fields.reduce(
    (sum, field) => sum + (field.includes("\n") ? field.split("\n").length - 1 : 0),
    0,
  );
}

/**
 * Calls `visit` with the trimmed fields of each record and the line on which it starts. Comments
 * and records with nothing in them are passed over. `text` starts on line `firstLine` of its file.
 */
export function eachRecord(
  text: string,
  delimiter: string,
  firstLine: number,
  visit: (fields: string[], line: number) => void,
): void {
  const gaps = ALIGNED.get(delimiter);
  // In quotes, #N/A at the start of a line is not taken for a comment.
  const input = (gaps ? collapse(text, gaps) : text).replace(LEADING_CELL_ERROR, '$1"$2"');
  let lastLine = firstLine - 1;
  try {
    csv().parse(input, {
      delimiter: gaps ? "\t" : delimiter,
      record_delimiter: "\n",
      comment: "#",
      comment_no_infix: true,
      trim: true,
      skip_empty_lines: true,
      relax_column_count: true,
      on_record: (record: string[], { lines }) => {
        lastLine = firstLine - 1 + lines;
        const line = lastLine - lineBreaks(record);
        const fields = record.map((field) => field.trim());
        if (fields.some((field) => field !== "")) visit(fields, line);
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof csv().CsvError)) throw error;
    const rest = input.split("\n").slice(lastLine - firstLine + 1);
    const line = lastLine + 1 + rest.findIndex((next) => next.includes('"') && !isComment(next));
    throw new PompError(`line ${line}, column ${Number(error.column) + 1} has an unmatched quote`, {
      hint: 'Put a field wholly in quotes or not at all, and write a quote within it twice: "5"" tall".',
    });
  }
}

/** The fields of one record, or undefined if its quotes do not match. */
export function fieldsOf(text: string, delimiter: string): string[] | undefined {
  let found: string[] = [];
  try {
    eachRecord(text, delimiter, 1, (fields) => (found = fields));
    return found;
  } catch {
    return undefined;
  }
}
