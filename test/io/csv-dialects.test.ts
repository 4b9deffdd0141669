import fc from "fast-check";
import { expect, it } from "vitest";
import { read } from "../support/csv";

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const DATES = {
  iso: (y, m, d) => `${y}-${m}-${d}`,
  dmy: (y, m, d) => `${d}.${m}.${y}`,
  mdy: (y, m, d) => `${+m}/${+d}/${y}`,
  named: (y, m, d) => `${MONTHS[m - 1]} ${+d}, ${y}`,
};

const ENCODINGS = {
  utf8: (text) => text,
  marked: (text) => `\ufeff${text}`,
  little: (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  big: (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  windows: (text) => Buffer.from(text.replaceAll("−", "-"), "latin1"),
};

const dialects = fc.record({
  delimiter: fc.constantFrom(",", ";", "\t", "|", "aligned"),
  decimal: fc.constantFrom(".", ","),
  grouping: fc.constantFrom("", "other", "\u00a0", "'"),
  minus: fc.constantFrom("-", "−"),
  missing: fc.constantFrom("", "NA", "NaN", "N/A", "null", ".", "-", "#N/A"),
  date: fc.constantFrom(...Object.keys(DATES)),
  encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  title: fc.constantFrom(
    [],
    ["Cases by week"],
    ["Cases, by week", ""],
    ["# from the 2020 report"],
    ["Table 1", "Source: a survey"],
  ),
  between: fc.constantFrom([], [""], ["# checked"]),
  quoteAll: fc.boolean(),
  padded: fc.boolean(),
  rowNames: fc.boolean(),
  trailing: fc.nat(2),
});

const cells = fc.option(fc.oneof(fc.integer({ min: -2e9, max: 2e9 }), fc.nat(99_999)), {
  nil: NaN,
});

const tables = fc
  .tuple(
    fc.shuffledSubarray(["cases", "new cases", "décès", "x[1]", "a,b", 'say "y"'], {
      minLength: 1,
    }),
    fc.array(fc.tuple(fc.nat(40_000), fc.array(cells, { minLength: 6, maxLength: 6 })), {
      minLength: 1,
      maxLength: 8,
    }),
    fc.constantFrom(1, 100, 1000),
  )
  .map(([names, rows, scale]) =>
    rows.map(([day, values]) => ({
      date: new Date(day * 86_400_000).toISOString().slice(0, 10),
      ...Object.fromEntries(names.map((name, j) => [name, values[j] / scale])),
    })),
  );

function write(rows, dialect) {
  const { decimal, grouping, quoteAll } = dialect;
  const aligned = dialect.delimiter === "aligned";
  const number = (x) => {
    if (Number.isNaN(x)) return dialect.missing;
    const [whole, fraction] = String(x).replace("-", dialect.minus).split(".");
    const separator = grouping === "other" ? { ".": ",", ",": "." }[decimal] : grouping;
    return whole.replace(/(?<=\d)(?=(\d{3})+$)/g, separator) + (fraction ? decimal + fraction : "");
  };
  const field = (text) => {
    const needed =
      text.includes('"') || (aligned ? /^$| /.test(text) : text.includes(dialect.delimiter));
    const quoted = quoteAll || needed ? `"${text.replaceAll('"', '""')}"` : text;
    return aligned ? quoted.padStart(24) : dialect.padded ? ` ${quoted} ` : quoted;
  };
  const line = (rowName, texts) =>
    [...(dialect.rowNames ? [rowName] : []), ...texts, ...Array(dialect.trailing).fill("")]
      .map(field)
      .join(aligned ? " " : dialect.delimiter);
  const body = rows.flatMap(({ date, ...values }, i) => [
    line(String(i + 1), [
      DATES[dialect.date](...date.split("-")),
      ...Object.values(values).map(number),
    ]),
    ...dialect.between,
  ]);
  const lines = [...dialect.title, line("", Object.keys(rows[0])), ...body];
  return ENCODINGS[dialect.encoding](lines.join(dialect.lineEnd));
}

it("reads random tables in random dialects, given only the options that it asks for", () => {
  const property = fc.property(tables, dialects, (rows, dialect) => {
    const content = write(rows, dialect);
    // A lone 1.234 outside a semicolon file is taken at face value, so points that group must be declared.
    const pointsGroup = dialect.decimal === "," && dialect.grouping === "other";
    const options = pointsGroup ? { decimal: "," } : {};
    const answers = { decimal: dialect.decimal, dateOrder: dialect.date };
    for (;;) {
      try {
        return void expect(read(content, options)).toEqual(rows);
      } catch (error) {
        const asked = /Set the option (decimal|dateOrder)/.exec(error.message)?.[1];
        if (!asked || asked in options) throw error;
        options[asked] = answers[asked];
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});
