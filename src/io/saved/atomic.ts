import * as fs from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { PompError, withContext } from "../../base/errors";

export type Write = (bytes: Uint8Array) => void;

/**
 * Replaces the file at `path` with what `fill` writes, all at once or not at all. The bytes go to a
 * temporary file beside it, which is flushed to the disk and then renamed.
 */
export function writeAtomically(path: string, fill: (write: Write) => void): void {
  withTemporary(path, (temporary, target, fd) => {
    fill((bytes) => {
      for (let at = 0; at < bytes.length;) at += fs.writeSync(fd, bytes, at);
    });
    fs.fsyncSync(fd);
    fs.renameSync(temporary, target);
    flushDirectory(dirname(target));
  });
}

/** Fails now, rather than after a long computation, if `path` cannot be written. */
export function checkWritable(path: string): void {
  withTemporary(path, () => undefined);
}

/** Removes the temporary files that killed processes of this machine left beside `path`. */
export function removeLeftovers(path: string): void {
  const target = realPath(path);
  const prefix = temporaryPrefix(target);
  for (const name of fs.readdirSync(dirname(target))) {
    const pid = name.startsWith(prefix) && /^(\d+)\.\w+\.tmp$/.exec(name.slice(prefix.length))?.[1];
    if (pid && !isRunning(Number(pid))) fs.rmSync(join(dirname(target), name), { force: true });
  }
}

/** A failure of the file system, in the user's terms. */
export function fileError(action: string, path: string, cause: unknown, hint?: string): PompError {
  if (cause instanceof PompError) return cause;
  const details = [cause instanceof Error ? cause.message : String(cause)];
  return new PompError(`cannot ${action} "${path}"`, { details, hint, cause });
}

/** A failed write, for a warning. */
export function inOneLine(error: unknown): string {
  const { headline, details } = withContext(error, {});
  return [headline, ...details].join(": ");
}

function withTemporary(
  path: string,
  use: (temporary: string, target: string, fd: number) => void,
): void {
  try {
    const target = realPath(path);
    const older = fs.statSync(target, { throwIfNoEntry: false });
    if (older && !older.isFile()) throw new Error("it is a directory or a device, not a file");
    // A rename would replace even a read-only file.
    if (older) fs.accessSync(target, fs.constants.W_OK);
    fs.mkdirSync(dirname(target), { recursive: true });
    const suffix = `${process.pid}.${process.hrtime.bigint().toString(36)}.tmp`;
    const temporary = join(dirname(target), temporaryPrefix(target) + suffix);
    const fd = fs.openSync(temporary, "wx", older ? older.mode & 0o777 : 0o666);
    try {
      use(temporary, target, fd);
    } finally {
      fs.closeSync(fd);
      fs.rmSync(temporary, { force: true });
    }
  } catch (error) {
    throw fileError("write", path, error, "Any older file there is as it was.");
  }
}

/** Writing through a symbolic link keeps the link. */
function realPath(path: string): string {
  return fs.existsSync(path) ? fs.realpathSync(path) : resolve(path);
}

function temporaryPrefix(target: string): string {
  return `.${basename(target).slice(0, 40)}.${hostname().slice(0, 40)}.`;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/** Makes the rename itself survive a power cut. */
function flushDirectory(directory: string): void {
  let fd: number | undefined;
  try {
    fd = fs.openSync(directory, "r");
    fs.fsyncSync(fd);
  } catch {
    // Windows and some network file systems cannot do this, and the file is in place by now.
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}
