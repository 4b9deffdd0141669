import { pack } from "../../serialise/pack";
import { UNTRUSTED } from "../../values/stubs";
import { writeSaved } from "./write";

/** Saves a value, whatever its functions do. Gives a warning for each that had to be left out. */
export function saveFile(path: string, value: unknown): string[] {
  const packed = pack(value, { lenient: true });
  writeSaved(path, "SAVE", packed);
  const reasons = packed.nodes.flatMap(({ type, items: [reason, source] }) =>
    type === "missing" && reason !== UNTRUSTED
      ? [`${source ? "a function" : "a value"} ${reason}`]
      : [],
  );
  return [...new Set(reasons)].map(
    (reason) => `${reason}. The results are saved; to run it again, give it to load.`,
  );
}
