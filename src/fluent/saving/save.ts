import { inVerb } from "../../base/errors";
import { checkPath } from "../../io/saved/open";
import { saveFile } from "../../io/saved/save";
import { printWarning } from "../../notebook/messages";

/** A whole `save(path)`. */
export function saveValue(path: string, value: unknown): void {
  const warnings = inVerb("save", () => saveFile(checkPath("the path", path), value));
  for (const warning of warnings) printWarning(`save: ${warning}`);
}
