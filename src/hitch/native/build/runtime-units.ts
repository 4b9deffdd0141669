import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { digest, type Unit } from "./build";

const RUNTIME = join(__dirname, "../../../../runtime");
export const INCLUDE_FOLDER = join(RUNTIME, "include");

/** For our own C, which sees more than the header that users have. */
export const RUNTIME_HEADERS = ["-I", RUNTIME, "-I", INCLUDE_FOLDER];

/** The folders of runtime/ with C files. Each is a library, so that a model compiles only those that it needs. */
export type RuntimePart = "scalar" | "r-names" | "r-math" | "cumulative" | "lanes";

/** The parts that a user's C needs. Few models call the functions of pomp/r-math.h. */
export function partsForC(callsRMath: boolean): RuntimePart[] {
  return callsRMath ? ["scalar", "r-names", "r-math"] : ["scalar", "r-names"];
}

const ARGUMENTS: Record<RuntimePart, string[]> = {
  scalar: ["-O2", "-ffp-contract=fast", "-fno-semantic-interposition"],
  // These are thin wrappers or rarely called, and -O2 would only lengthen the first compilation.
  "r-names": ["-O1", "-ffp-contract=off"],
  "r-math": ["-O1", "-ffp-contract=off"],
  cumulative: ["-O1", "-ffp-contract=off"],
  lanes: ["-O2", "-ffp-contract=fast", "-fno-semantic-interposition"],
};

function filesOf(folder: string, ending: RegExp): string[] {
  const names = readdirSync(join(RUNTIME, folder), { recursive: true }) as string[];
  return names.filter((name) => ending.test(name)).sort();
}

let version: string | undefined;

/** A digest of the whole runtime, on which every library depends. */
export function runtimeVersion(): string {
  version ??= digest(filesOf(".", /\.[ch]$/).map((name) => readFileSync(join(RUNTIME, name))));
  return version;
}

/** A part's files are compiled as one, which is quicker and lets calls between them be inlined. */
export function runtimeUnit(part: RuntimePart): Unit {
  const source = filesOf(part, /\.c$/).map((name) => `#include <${part}/${name}>\n`);
  return {
    name: part,
    source: source.join(""),
    args: [...ARGUMENTS[part], ...RUNTIME_HEADERS],
    dependencies: [runtimeVersion()],
  };
}
