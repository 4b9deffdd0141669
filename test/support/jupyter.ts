import { basename, join } from "node:path";
import { readJson, succeed } from "./notebooks";

/**
 * Runs a notebook under real Jupyter, which sees only the kernels and settings in `home`. Writes
 * it to `folder`, and gives it with each text as one string.
 */
export function nbconvert(source, folder, home) {
  const env = { JUPYTER_DATA_DIR: home, JUPYTER_CONFIG_DIR: home, JUPYTER_RUNTIME_DIR: home };
  const options = ["--to", "notebook", "--execute", "--ExecutePreprocessor.timeout=600"];
  succeed("jupyter-nbconvert", [...options, "--output-dir", folder, source], { env });
  const notebook = readJson(join(folder, basename(source)));
  for (const cell of notebook.cells) {
    for (const part of [cell, ...(cell.outputs ?? []).map((output) => output.data ?? output)]) {
      for (const [key, value] of Object.entries(part)) {
        if (key !== "outputs" && Array.isArray(value)) part[key] = value.join("");
      }
    }
  }
  return notebook;
}
