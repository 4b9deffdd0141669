import { fileURLToPath } from "node:url";
import { invalid } from "../../base/check";
import { PompError, withContext } from "../../base/errors";
import { unpack, type Packed } from "../../hitch/closure";
import type { UnpackOptions } from "../../hitch/closure/unpack";
import { DamagedFile } from "./read";

export function checkPath(name: string, path: unknown): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  if (typeof path === "string" && path !== "") return path;
  throw invalid(name, "the path of a file", path);
}

/** The value in a file, with the file named in any failure. */
export function unpackSaved<T>(path: string, packed: Packed, options: UnpackOptions): T {
  try {
    return unpack<T>(packed, options);
  } catch (error) {
    if (error instanceof PompError) throw withContext(error, { details: [`file: ${path}`] });
    throw new DamagedFile(path, "its contents are malformed", error);
  }
}
