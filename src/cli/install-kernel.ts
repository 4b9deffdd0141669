import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { writeFile } from "../notebook/write-file";
import type { Command } from "./command";
import { KERNELSPEC, kernelCommand } from "./kernelspec";

export const installKernel: Command = {
  help: `pomp-ts install-kernel [--prefix DIR]
  Registers the kernel "${KERNELSPEC.display_name}" for Jupyter and VS Code.
  --prefix DIR   install under DIR/share/jupyter, as for a virtual environment`,
  options: { prefix: { type: "string" } },
  positionals: 0,
  action({ prefix }) {
    const data = prefix ? join(String(prefix), "share", "jupyter") : jupyterDataDirectory();
    const { name, ...description } = KERNELSPEC;
    const directory = resolve(data, "kernels", name);
    const spec = { argv: kernelCommand("{connection_file}"), ...description };
    writeFile(join(directory, "kernel.json"), `${JSON.stringify(spec, null, 2)}\n`);
    console.log(`Installed the kernel "${KERNELSPEC.display_name}" in ${directory}`);
  },
};

/** Where Jupyter and VS Code look for a user's kernels. */
export function jupyterDataDirectory(
  platform: string = process.platform,
  env: Record<string, string | undefined> = process.env,
  home: string = homedir(),
): string {
  if (env.JUPYTER_DATA_DIR) return env.JUPYTER_DATA_DIR;
  if (platform === "darwin") return join(home, "Library", "Jupyter");
  if (platform === "win32") return join(env.APPDATA || join(home, "AppData", "Roaming"), "jupyter");
  return join(env.XDG_DATA_HOME || join(home, ".local", "share"), "jupyter");
}
