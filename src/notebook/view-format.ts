import { formatNumber } from "../base/text";
import type { SummaryTable, View } from "../charts/view";
import { escapeHtml } from "./html";

/** A view without its chart, as plain text with aligned columns. */
export function viewText({ title, notes = [], tables = [] }: View): string {
  return [[title, ...notes].join("\n"), ...tables.map(tableText)].join("\n\n");
}

/**
 * A view without its chart, as HTML. Styles are inline because front ends strip style sheets, and
 * set no colour but a translucent grey, so that they suit light and dark pages. The classes keep
 * MathJax away from names with dollar signs.
 */
export function viewHtml({ title, notes = [], tables = [] }: View): string {
  return [
    '<div class="pomp-view tex2jax_ignore mathjax_ignore">',
    `<div style="font-weight:600">${escapeHtml(title)}</div>`,
    ...notes.map(
      (note) => `<div style="margin-top:.25em;max-width:60em">${escapeHtml(note)}</div>`,
    ),
    '<div style="display:flex;flex-wrap:wrap;align-items:flex-start;column-gap:2.5em">',
    ...tables.map(tableHtml),
    "</div></div>",
  ].join("\n");
}

function cellText(cell: string | number): string {
  return typeof cell === "number" ? formatNumber(cell) : cell;
}

function numericColumns({ columns, rows }: SummaryTable): boolean[] {
  return columns.map((_, j) => rows.some((row) => typeof row[j] === "number"));
}

function tableText(table: SummaryTable): string {
  const numeric = numericColumns(table);
  const lines = [table.columns, ...table.rows].map((row) => row.map(cellText));
  const widths = table.columns.map((_, j) =>
    lines.reduce((width, line) => Math.max(width, line[j]?.length ?? 0), 0),
  );
  const aligned = lines.map((line) =>
    line
      .map((cell, j) => (numeric[j] ? cell.padStart(widths[j]) : cell.padEnd(widths[j])))
      .join("  ")
      .trimEnd(),
  );
  return (table.caption ? [table.caption, ...aligned] : aligned).join("\n");
}

function tableHtml(table: SummaryTable): string {
  const numeric = numericColumns(table);
  const row = (tag: string, cells: readonly (string | number)[]): string => {
    const html = cells.map((cell, j) => {
      const style = `padding:.2em .7em;text-align:${numeric[j] ? "right" : "left"}`;
      return `<${tag} style="${style}">${escapeHtml(cellText(cell))}</${tag}>`;
    });
    return `<tr>${html.join("")}</tr>`;
  };
  const caption = table.caption
    ? `<caption style="caption-side:top;text-align:left;color:inherit;opacity:.75;padding:0 0 .2em">${escapeHtml(table.caption)}</caption>`
    : "";
  return [
    '<table style="border-collapse:collapse;margin:.7em 0 .3em;font-variant-numeric:tabular-nums">',
    `${caption}<thead style="border-bottom:1px solid #8888">${row("th", table.columns)}</thead>`,
    `<tbody>${table.rows.map((cells) => row("td", cells)).join("\n")}</tbody></table>`,
  ].join("\n");
}
