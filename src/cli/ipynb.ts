import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { isRecord } from "../base/check";
import { PompError } from "../base/errors";
import { VEGA_LITE } from "../notebook/bundles";
import type { Bundle } from "../notebook/kernel";
import type { Pictures } from "../notebook/page/markdown";

export type Output =
  | { output_type: "stream"; name: string; text: string }
  | { output_type: "display_data"; data: Bundle; metadata: object };

export interface Cell {
  cell_type: "code" | "markdown" | "raw";
  id: string;
  metadata: { tags?: string[] };
  source: string;
  attachments?: Pictures["attachments"];
  execution_count?: number | null;
  outputs?: Output[];
}

/** A notebook in nbformat 4.5, with each cell's source as one string. */
export interface Notebook {
  cells: Cell[];
  metadata: { kernelspec?: { language?: string }; language_info?: object };
  nbformat: 4;
  nbformat_minor: 5;
}

/** Reads a notebook of any nbformat 4, and drops its outputs. */
export function readNotebook(path: string): Notebook {
  const refusal = (reason: string): PompError =>
    new PompError(`${path} is not a notebook that can be run: ${reason}`);
  const json = readJson(path);
  if (!isRecord(json) || !Array.isArray(json.cells) || Number(json.nbformat ?? 4) !== 4) {
    throw refusal("it is not in nbformat 4, with a list of cells");
  }
  const metadata: Notebook["metadata"] = isRecord(json.metadata) ? json.metadata : {};
  const language = metadata.kernelspec?.language;
  if (language && !/^(type|java)script$/i.test(language)) {
    throw refusal(`its language is ${language}, not TypeScript`);
  }
  const ids = new Set<string>();
  const cells = json.cells.map((entry: unknown, i) => {
    const cell = readCell(entry, ids);
    if (!cell) throw refusal(`cell ${i + 1} lacks a known cell_type, or text as its source`);
    ids.add(cell.id);
    return cell;
  });
  return { cells, metadata, nbformat: 4, nbformat_minor: 5 };
}

function readJson(path: string): unknown {
  try {
    const bytes = readFileSync(path);
    const marked = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
    return JSON.parse(new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes));
  } catch (cause) {
    const hint = "A notebook is a .ipynb file: JSON, saved as UTF-8.";
    throw new PompError(`cannot read ${path}`, { details: [(cause as Error).message], hint });
  }
}

function readCell(entry: unknown, takenIds: ReadonlySet<string>): Cell | undefined {
  if (!isRecord(entry)) return undefined;
  const { cell_type, id, metadata, attachments } = entry;
  const lines = [entry.source].flat();
  if (cell_type !== "code" && cell_type !== "markdown" && cell_type !== "raw") return undefined;
  if (lines.some((line) => typeof line !== "string")) return undefined;
  const keepsId = typeof id === "string" && /^[\w-]{1,64}$/.test(id) && !takenIds.has(id);
  const cell: Cell = {
    cell_type,
    id: keepsId ? id : randomUUID().slice(0, 8),
    metadata: isRecord(metadata) ? metadata : {},
    source: lines.join("").replace(/\r\n?/g, "\n"),
  };
  if (cell_type === "code") return { ...cell, execution_count: null, outputs: [] };
  return isRecord(attachments)
    ? { ...cell, attachments: attachments as Cell["attachments"] }
    : cell;
}

/** A notebook as Jupyter lays it out, except that a spec takes one line and not one a number. */
export function notebookJson(notebook: Notebook): string {
  const placeholder = randomUUID();
  const specs: string[] = [];
  const cells = notebook.cells.map((cell) => ({
    ...cell,
    source: cell.source.match(/[^\n]*\n|[^\n]+/g) ?? [],
  }));
  const setAside = (key: string, value: unknown): unknown => {
    if (key !== VEGA_LITE) return value;
    specs.push(JSON.stringify(value));
    return placeholder;
  };
  const json = JSON.stringify({ ...notebook, cells }, setAside, 1);
  return `${json.replaceAll(`"${placeholder}"`, () => specs.shift() as string)}\n`;
}
