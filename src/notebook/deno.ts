import type { Bundle } from "./kernel";

interface DenoGlobals {
  Deno?: { jupyter: { display(bundle: Bundle, options: { raw: true }): unknown } };
}

/** Where Deno's Jupyter kernel takes outputs; undefined anywhere else. */
export function denoJupyter(): { display(bundle: Bundle): void } | undefined {
  try {
    const jupyter = (globalThis as DenoGlobals).Deno?.jupyter;
    return jupyter && { display: (bundle) => void jupyter.display(bundle, { raw: true }) };
  } catch {
    // Deno throws when `jupyter` is read outside its kernel.
    return undefined;
  }
}
