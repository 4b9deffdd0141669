import { expect, onTestFinished, test, vi } from "vitest";
import { examples, runExample } from "../docs/examples";
import { SECRET, testbed } from "../support/cluster";
import { scratchFolders } from "../support/notebooks";

const DOCUMENTED_URL = "redis://127.0.0.1:6379";
const scratch = scratchFolders();

/** The same code, against a Redis and a worker of this test's own. */
async function onTestCluster(code) {
  // Only the documented address can be replaced, and no example may reach any other.
  const calls = code.match(/\bcluster\([^,)]*/g);
  expect(calls).toEqual(calls.map(() => `cluster("${DOCUMENTED_URL}"`));
  const bed = await testbed();
  await bed.worker();
  vi.stubEnv("POMP_CLUSTER_SECRET", SECRET);
  onTestFinished(() => vi.unstubAllEnvs());
  return code.replaceAll(DOCUMENTED_URL, bed.server.url);
}

test.each(examples.filter(({ needsSystem }) => needsSystem))(
  "the example of $name runs",
  async ({ code }) => {
    const runnable = /\bcluster\(/.test(code) ? await onTestCluster(code) : code;
    await expect(runExample(runnable, scratch())).resolves.toBeUndefined();
  },
);
