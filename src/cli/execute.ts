import { PompError, withContext } from "../base/errors";
import { VEGA_LITE } from "../notebook/bundles";
import { drawLine, eraseLine, isTerminal } from "../notebook/terminal";
import type { Cell, Notebook, Output } from "./ipynb";
import type { KernelClient } from "./kernel/client";
import type { Message } from "./kernel/wire";

type Display = Extract<Output, { output_type: "display_data" }>;

/** Runs the code cells in order, filling in their outputs and printing their text. */
export async function executeCells(notebook: Notebook, kernel: KernelClient): Promise<void> {
  const displays = new Map<string, Display>();
  for (const [i, cell] of notebook.cells.entries()) {
    if (cell.cell_type !== "code" || !cell.source.trim() || tagged(cell, "skip-execution"))
      continue;
    try {
      await executeCell(cell, kernel, displays);
    } catch (error) {
      const [firstLine] = cell.source.trim().split("\n");
      throw withContext(error, { details: [`cell ${i + 1}, which begins: ${firstLine}`] });
    }
  }
}

function tagged(cell: Cell, tag: string): boolean {
  return Array.isArray(cell.metadata.tags) && cell.metadata.tags.includes(tag);
}

async function executeCell(
  cell: Cell,
  kernel: KernelClient,
  displays: Map<string, Display>,
): Promise<void> {
  const outputs = (cell.outputs ??= []);
  const changing = new Set<Display>();

  function receive({ type, content }: Message): void {
    if (type === "stream") return addText(outputs, content.name, content.text);
    if (!type.endsWith("display_data")) return;
    const id: string | undefined = content.transient?.display_id;
    const display: Display = (type === "update_display_data" && displays.get(id ?? "")) || {
      output_type: "display_data",
      data: {},
      metadata: content.metadata,
    };
    display.data = content.data;
    if (type === "display_data") outputs.push(display);
    if (id === undefined) return printDisplay(display);
    // What may yet change, such as a progress bar, is printed only in its last state.
    displays.set(id, display);
    changing.add(display);
    if (isTerminal()) drawLine(plainText(display).split("\n")[0]);
  }

  try {
    const { ok, count } = await kernel.execute(cell.source, receive);
    cell.execution_count = count;
    if (!ok && !tagged(cell, "raises-exception")) {
      throw new PompError("a cell failed with the message above");
    }
  } finally {
    eraseLine();
    changing.forEach(printDisplay);
    // A finished progress bar leaves a blank display.
    for (const display of changing) {
      const blank = Object.values(display.data).every((content) => content === "");
      if (blank && outputs.includes(display)) outputs.splice(outputs.indexOf(display), 1);
    }
  }
}

function addText(outputs: Output[], name: "stdout" | "stderr", text: string): void {
  const last = outputs.at(-1);
  if (last?.output_type === "stream" && last.name === name) last.text += text;
  else outputs.push({ output_type: "stream", name, text });
  eraseLine();
  process[name].write(text);
}

function plainText({ data }: Display): string {
  return VEGA_LITE in data ? "" : String(data["text/plain"] ?? "");
}

function printDisplay(display: Display): void {
  eraseLine();
  if (plainText(display)) process.stdout.write(`${plainText(display)}\n\n`);
}
