import { join } from "node:path";

/** How a notebook's metadata names our kernel. */
export const KERNELSPEC = {
  name: "pomp-ts",
  display_name: "TypeScript (pomp-ts)",
  language: "typescript",
};

/** The command that starts the kernel. Its paths are absolute, so it needs nothing on PATH. */
export function kernelCommand(connectionFile: string): string[] {
  return [process.execPath, join(__dirname, "kernel", "start.js"), connectionFile];
}
