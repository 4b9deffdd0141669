import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

// Tests run the compiled package, unprocessed, because that is what worker threads and kernels load.
const dist = fileURLToPath(new URL("./dist/", import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^pomp-ts$/, replacement: `${dist}index.js` },
      { find: /^#lib\/(.*)$/, replacement: `${dist}$1.js` },
    ],
  },
  test: {
    maxWorkers: "100%",
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/system/**", "**/node_modules/**"],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      {
        extends: true,
        test: {
          name: "system",
          include: ["test/system/**/*.test.ts"],
          fileParallelism: false,
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
