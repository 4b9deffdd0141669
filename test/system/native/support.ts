import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { onTestFinished } from "vitest";

export const CC = process.env.CC ?? "cc";

/** A new folder whose name would upset a shell. It is removed after the test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "pomp test $(x) '"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs Node in a process of its own, with more environment variables. */
export function runNode(args, env) {
  return promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } });
}
