import { fileURLToPath } from "node:url";
import { invalid } from "../../base/check";
import { PompError, withContext } from "../../base/errors";
import type { Packed } from "../../serialise/packed";
import type { TrustOptions } from "../trust/unpack-trusted";
import { unpackTrusted } from "../trust/unpack-trusted";
import { DamagedFile } from "./read";

export function checkPath(name: string, path: unknown): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  if (typeof path === "string" && path !== "") return path;
  throw invalid(name, "the path of a file", path);
}

/** The value in a file, with the file named in any failure. */
export function unpackSaved<T>(path: string, packed: Packed, options: TrustOptions): T {
  try {
    return unpackTrusted<T>(packed, options);
  } catch (error) {
    if (error instanceof PompError) throw withContext(error, { details: [`file: ${path}`] });
    throw new DamagedFile(path, "its contents are malformed", error);
  }
}
