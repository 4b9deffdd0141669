/** Prints rows (objects with the same keys) as a Markdown table, under a title. */
export function printTable(title, rows) {
  const names = [...new Set(rows.flatMap(Object.keys))];
  const cells = rows.map((row) => names.map((name) => format(row[name])));
  const widths = names.map((name, j) => Math.max(3, name.length, ...cells.map((c) => c[j].length)));
  const line = (texts) => `| ${texts.map((text, j) => text.padEnd(widths[j])).join(" | ")} |`;
  const rule = widths.map((width) => "-".repeat(width));
  console.log([`\n${title}\n`, line(names), line(rule), ...cells.map(line)].join("\n"));
}

function format(value) {
  if (typeof value !== "number") return String(value ?? "");
  return (Math.abs(value) >= 1000 ? Math.round(value) : +value.toPrecision(3)).toLocaleString("en");
}
