// The thread that starts the pool's workers. The calling thread is blocked while a verb runs and
// cannot hear a worker die (out of memory, say), so this one listens, and reports it.
import { join } from "node:path";
import { SHARE_ENV, Worker, parentPort, workerData } from "node:worker_threads";
import type { WorkerSetup } from "./protocol";

const { port: deaths, bell } = workerData as WorkerSetup;

function report(reason: string): void {
  deaths.postMessage(reason);
  Atomics.add(bell, 0, 1);
  Atomics.notify(bell, 0);
}

parentPort?.on("message", (setup: WorkerSetup) => {
  try {
    new Worker(join(__dirname, "..", "worker.js"), {
      workerData: setup,
      transferList: [setup.port],
      env: SHARE_ENV,
    })
      .on("error", (error) => report(error.message))
      .on("exit", (code) => report(`it exited with code ${code}`));
  } catch (error) {
    report(String(error));
  }
});
