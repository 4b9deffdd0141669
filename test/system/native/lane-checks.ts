// Checks in C of the vector samplers' inner parts, which no sample of draws could resolve.
import { findCompiler } from "#lib/hitch/native/build/compiler";
import { runtimeUnit } from "#lib/hitch/native/build/runtime-units";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";

/** Each is a function `check_…` in the folder lanes/. */
const CHECKS = {
  float_functions: "exp2 and log2 in floats keep their bounds",
  normal_quantiles: "the normal quantiles keep their bounds",
  remainder: "the expansion of a count's quantile keeps its bound at every jump",
  rough_quantiles: "a count that floats settle is the quantile at both ends of its word",
  exact_quantiles: "a count in doubt is the quantile, far into both tails",
  count_draws: "counts are the quantiles of their words, whatever the other lanes hold",
  ziggurat: "normal draws have the right tails",
  gamma_squeeze: "the gamma squeeze accepts nothing that the full test rejects",
  elementary: "exp and log are within two units in the last place",
  powers: "powers are within two units in the last place, and have JavaScript's edge cases",
  scores: "log densities and their failures are those of one lane at a time",
  refusals: "a draw fails just as it does for one lane",
};

const FOLDER = fileURLToPath(new URL("lanes", import.meta.url));

const MAIN = `
  ${["arguments", "continuous", "counts"].map((name) => `#include "${FOLDER}/${name}.c"`).join("\n")}
  int main(int count, char **args) {
    static void (*const checks[])(void) = {${Object.keys(CHECKS).map((name) => `check_${name}`)}};
    pomp_current = &run;
    effort = ${Number(process.env.LANE_EFFORT ?? 1)};
    checks[atoi(args[1])]();
    return 0;
  }`;

function compileChecks(folder) {
  const [scalar, lanes] = ["scalar", "lanes"].map(runtimeUnit);
  writeFileSync(join(folder, "scalar.c"), scalar.source);
  writeFileSync(join(folder, "lanes.c"), lanes.source + MAIN);
  const { path, args } = findCompiler();
  const options = [...args.filter((arg) => arg !== "-shared"), ...lanes.args];
  execFileSync(path, [...options, "scalar.c", "lanes.c", "-lm", "-o", "checks"], { cwd: folder });
}

export function testLaneChecks() {
  describe("against slow and obvious routines", () => {
    let folder;
    beforeAll(() => compileChecks((folder = mkdtempSync(join(tmpdir(), "pomp-lanes-")))), 120_000);
    afterAll(() => rmSync(folder, { recursive: true, force: true }));

    Object.values(CHECKS).forEach((title, c) => {
      test(title, () => {
        const { stdout, stderr, status } = spawnSync(join(folder, "checks"), [`${c}`]);
        expect({ said: `${stdout}${stderr}`, status }).toEqual({ said: "", status: 0 });
      });
    });
  });
}
