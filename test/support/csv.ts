import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { readCsv } from "pomp-ts";

export const folder = mkdtempSync(join(tmpdir(), "pomp-csv-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** Saves text or bytes, and gives the path. */
export function saved(content) {
  const path = join(folder, "table.csv");
  writeFileSync(path, content);
  return path;
}

export const read = (content, options?) => readCsv(saved(content), options);
