import { vi } from "vitest";

/** Runs `body`, and gives its result with the lines that it printed, which are not shown. */
export function printed(body) {
  const spies = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, "write").mockImplementation(() => true),
  );
  try {
    const result = body();
    const [stdout, stderr] = spies.map((spy) => spy.mock.calls.map(([text]) => text.trimEnd()));
    return { result, stdout, stderr };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}
