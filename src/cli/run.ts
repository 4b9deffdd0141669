import { existsSync, realpathSync } from "node:fs";
import { constants } from "node:os";
import { dirname, parse, resolve } from "node:path";
import { PompError, withContext } from "../base/errors";
import { checkWritable } from "../io/saved/atomic";
import { writeFile } from "../notebook/write-file";
import type { Command } from "./command";
import { executeCells } from "./execute";
import { notebookJson, readNotebook, type Notebook } from "./ipynb";
import { KernelClient } from "./kernel/client";
import { KERNELSPEC } from "./kernelspec";
import { notebookPage } from "./notebook-page";

export const run: Command = {
  help: `pomp-ts run NOTEBOOK [--output DIR] [--in-place] [--no-code]
  Runs a notebook in a tslab kernel, and writes the executed notebook and an HTML report.
  --output DIR   where to write them (default: out)
  --in-place     write the executed notebook over its source, if every cell succeeds
  --no-code      leave the code out of the report`,
  options: {
    output: { type: "string", short: "o" },
    "in-place": { type: "boolean" },
    "no-code": { type: "boolean" },
  },
  positionals: 1,
  async action(options, [source]) {
    const notebook = readNotebook(source);
    const stem = resolve(String(options.output ?? "out"), parse(source).name);
    const target = options["in-place"] ? resolve(source) : `${stem}.ipynb`;
    if (!options["in-place"]) refuseOverwriting(source, target);
    // Found out now, and not after hours of computing.
    for (const path of [target, `${stem}.html`]) checkWritable(path);

    const write = (notebookPath: string, pagePath: string): string => {
      writeFile(notebookPath, notebookJson(notebook));
      writeFile(pagePath, notebookPage(notebook, source, !options["no-code"]));
      return `Notebook: ${notebookPath}\nReport: ${pagePath}`;
    };
    try {
      await execute(notebook, dirname(resolve(source)));
    } catch (error) {
      const kept = write(`${stem}.failed.ipynb`, `${stem}.failed.html`);
      throw withContext(error, { hint: `What ran of ${source} was kept.\n${kept}` });
    }
    console.log(write(target, `${stem}.html`));
  },
};

function refuseOverwriting(source: string, target: string): void {
  if (!existsSync(target) || realpathSync(target) !== realpathSync(source)) return;
  throw new PompError(`the executed notebook would replace its source, ${source}`, {
    hint: "Pass --in-place if that is meant, or another --output.",
  });
}

async function execute(notebook: Notebook, directory: string): Promise<void> {
  const kernel = await KernelClient.spawn(directory);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.once(signal, () => {
      process.exitCode = 128 + constants.signals[signal];
      void kernel.stop();
    });
  }
  try {
    notebook.metadata.kernelspec ??= KERNELSPEC;
    notebook.metadata.language_info = (await kernel.ready()).language_info;
    await executeCells(notebook, kernel);
  } finally {
    await kernel.stop();
  }
}
