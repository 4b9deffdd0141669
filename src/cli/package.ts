import { readFileSync } from "node:fs";
import { join } from "node:path";

/** The folder that holds this package's package.json. */
export const PACKAGE_ROOT = join(__dirname, "..", "..");

export function packageVersion(): string {
  return JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8")).version;
}
