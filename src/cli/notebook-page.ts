import { basename, dirname } from "node:path";
import { renderPage, type PageBlock } from "../notebook/page/page";
import type { Notebook, Output } from "./ipynb";

/** An executed notebook as a report. `path` is its source, beside which its pictures lie. */
export function notebookPage({ cells }: Notebook, path: string, withCode: boolean): string {
  const blocks = cells.flatMap(({ cell_type, source, attachments, outputs = [] }): PageBlock[] => {
    if (cell_type === "raw" || !source.trim()) return [];
    if (cell_type === "markdown") {
      return [{ markdown: source, pictures: { directory: dirname(path), attachments } }];
    }
    return [...(withCode ? [{ code: source.trimEnd() }] : []), ...outputs.map(outputBlock)];
  });
  return renderPage(basename(path, ".ipynb"), blocks);
}

function outputBlock(output: Output): PageBlock {
  if (output.output_type === "display_data") return { output: output.data };
  if (output.name === "stderr") return { stderr: output.text };
  return { output: { "text/plain": output.text } };
}
