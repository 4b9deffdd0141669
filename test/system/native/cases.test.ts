import { expect, test, vi } from "vitest";
import { discreteTime } from "pomp-ts";
import { speedAdviser } from "#lib/fluent/speed-advice";
import { testCases } from "../../compiler/cases";
import { bare, recordOf } from "../../hitch/support";

testCases("native");

test("a long filter says once that the native backend would be faster, if there is a compiler", () => {
  const notesOf = (verb, backend) => {
    const model = bare({ params: { X_0: 1 }, rprocess: discreteTime(({ X }) => ({ X })), backend });
    model.simulate();
    const method = { verb, gainsFromVectors: verb === "pfilter" };
    const clock = vi.spyOn(performance, "now");
    const stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    for (let run = 0; run < 2; run++) {
      clock.mockReturnValue(0);
      const advise = speedAdviser(method, recordOf(model).definition, () => {});
      for (const now of [100, 6000, 7000]) {
        clock.mockReturnValue(now);
        advise();
      }
    }
    const notes = stderr.mock.calls.map(([text]) => text);
    vi.restoreAllMocks();
    return notes;
  };
  expect(notesOf("pfilter", "js")).toEqual([expect.stringContaining('backend: "native"')]);
  expect([notesOf("pfilter", "native"), notesOf("abc", "js")]).toEqual([[], []]);
  vi.stubEnv("CC", "no-such-compiler");
  expect(notesOf("pfilter", "js")).toEqual([]);
  vi.unstubAllEnvs();
});
