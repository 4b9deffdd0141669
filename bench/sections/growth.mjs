// Time and peak memory at one size and at ten times it, each in a fresh process.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inChild } from "../child.mjs";
import { growing } from "../growing.mjs";
import { printTable } from "../table.mjs";

function writeRows(path, count) {
  const line = (_, i) => `${i + 1},${(i * 7919) % 1000},${Math.sin(i).toFixed(4)}\n`;
  writeFileSync(path, `time,cases,rate\n${Array.from({ length: count }, line).join("")}`);
}

export default function () {
  const folder = mkdtempSync(join(tmpdir(), "pomp-bench-"));
  try {
    for (const count of [100_000, 1_000_000]) writeRows(join(folder, `${count}.csv`), count);
    const rows = Object.entries(growing).map(([work, { size }]) => {
      const [small, large] = [size, 10 * size].map((n) => inChild("grow.mjs", work, n, folder));
      return {
        work,
        size: [size, 10 * size].map((n) => n.toLocaleString("en")).join(" → "),
        seconds: [small, large].map(({ seconds }) => +seconds.toPrecision(2)).join(" → "),
        "time ratio": large.seconds / small.seconds,
        "peak MB": [small, large].map(({ megabytes }) => Math.round(megabytes)).join(" → "),
      };
    });
    printTable("Growth at ten times the size: best of 3, one thread", rows);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
