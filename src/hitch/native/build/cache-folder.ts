import { accessSync, constants, lstatSync, mkdirSync, statSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { PompError } from "../../../base/errors";

/** Makes the folder if need be. Whoever can write to it can run code as this user. */
function privateFolder(path: string, stat: typeof statSync = statSync): string {
  mkdirSync(path, { recursive: true, mode: 0o700 });
  const { uid, mode } = stat(path);
  if (uid !== process.getuid?.() || (mode & 0o022) !== 0) {
    throw new Error("it belongs to another user, or others can write to it");
  }
  return path;
}

function userCache(): string {
  const standard = join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
  const path = privateFolder(resolve(process.env.XDG_CACHE_HOME || standard, "pomp-ts"));
  accessSync(path, constants.W_OK);
  return path;
}

/** Where compiled libraries are kept: `POMP_CACHE_DIR`, the user's cache, or a temporary folder. */
export function cacheFolder(): string {
  const chosen = process.env.POMP_CACHE_DIR;
  if (!chosen) {
    try {
      return userCache();
    } catch {
      // Containers and clusters often have no home that can be written to.
    }
  }
  const path = chosen ? resolve(chosen) : join(tmpdir(), `pomp-ts-${process.getuid?.()}`);
  try {
    // In a shared folder, a link could have been planted under the expected name.
    return privateFolder(path, chosen ? statSync : lstatSync);
  } catch (cause) {
    throw new PompError(`compiled code cannot be kept in "${path}"`, {
      details: [(cause as Error).message],
      hint: "Set POMP_CACHE_DIR to a folder that only you can write to (chmod 700).",
      cause,
    });
  }
}
