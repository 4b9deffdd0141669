import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { withContext } from "../base/errors";

/** Writes a file whole or not at all, making its folder if need be. */
export function writeFile(path: string, text: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, text);
    renameSync(draft, path);
  } catch (error) {
    try {
      rmSync(draft, { force: true });
    } catch {
      /* The first failure is the one to report. */
    }
    throw withContext(error, { details: [`while writing ${path}`] });
  }
}
