import { writeAtomically } from "../io/saved/atomic";

/** Writes a text file whole or not at all, making its folder if need be. */
export function writeFile(path: string, text: string): void {
  writeAtomically(path, (write) => write(Buffer.from(text)));
}
