import { hostname } from "node:os";
import type { Job } from "bullmq";
import { counted } from "../../base/text";
import { openLink, type LinkOptions } from "./link";
import {
  answerPlace,
  jobPlace,
  KEEP_SECONDS,
  OPEN,
  PREFIX,
  resultsKey,
  type JobMessage,
} from "./protocol";
import { briefly, bullmq } from "./redis";
import { entryOf } from "./roster";
import { WorkerThreads } from "./worker-threads";

export interface WorkerOptions extends LinkOptions {
  readonly threads: number;
  /** Seconds of silence after which this worker's jobs go to another. */
  readonly lease: number;
  /** Seconds with no job after which it ends. */
  readonly idle: number;
  readonly stop: AbortController;
  log(text: string): void;
}

/** A job that has outlived this many workers is taken for what killed them. */
const MOST_DEATHS = 10;

// An answer that came after its call had ended would never be cleared away.
const DELIVER = `
  if redis.call("HEXISTS", KEYS[1], "${OPEN}") == 0 then return end
  redis.call("XADD", KEYS[2], "*", ARGV[1], ARGV[2])
  redis.call("EXPIRE", KEYS[2], ${KEEP_SECONDS})`;

/** Runs jobs until it is stopped, and then hands back those that are unfinished. */
export async function work(options: WorkerOptions): Promise<void> {
  const { threads, lease, idle, stop, log } = options;
  const link = await openLink(options);
  const { redis, signer, build, address } = link;
  const { UnrecoverableError, WaitingError, Worker } = bullmq();
  const name = `${hostname()}:${process.pid}`;
  const crew = new WorkerThreads(link, name, threads);
  let lastBusy = performance.now();

  async function handle(job: Job, token?: string): Promise<void> {
    const id = job.id ?? "";
    const order = signer.open<JobMessage>(jobPlace(id), job.data);
    if (!order) {
      log("Refused a job that was unsigned or altered.");
      throw new UnrecoverableError("it was unsigned or altered");
    }
    const answer = stop.signal.aborted ? undefined : await crew.answer(order);
    lastBusy = performance.now();
    if (answer) {
      if ("failure" in answer) log(`A job failed: ${answer.failure.headline}`);
      const sealed = signer.seal(answerPlace(id), answer);
      await redis.eval(DELIVER, 2, order.call, resultsKey(order.call), id, sealed);
    } else if (stop.signal.aborted) {
      await job.moveToWait(token);
      throw new WaitingError();
    }
  }

  const worker = new Worker(link.queue, handle, {
    connection: redis,
    prefix: PREFIX,
    concurrency: threads,
    lockDuration: 1000 * lease,
    lockRenewTime: (1000 * lease) / 3,
    stalledInterval: Math.ceil((1000 * lease) / 3),
    maxStalledCount: MOST_DEATHS,
    runRetryDelay: 1000,
    removeOnFail: { count: 100 },
  });
  let lastError = "";
  worker.on("error", ({ message }) => {
    if (message !== lastError) log(`Trouble with Redis: ${message}`);
    lastError = message;
  });
  redis.on("ready", () => log("Connected again."));

  const entry = entryOf(link, { name, build, node: process.version, threads });
  let beating = false;
  const heart = setInterval(() => {
    if (crew.working) lastBusy = performance.now();
    if (performance.now() - lastBusy > 1000 * idle) stop.abort();
    if (beating) return;
    beating = true;
    void Promise.allSettled([entry.renew(), crew.dropCancelled()]).then(() => (beating = false));
  }, 1000);
  await briefly(entry.renew());
  log(`Worker ${name} is ready: ${counted(threads, "thread")}, pomp-ts ${build}, ${address.label}`);

  if (!stop.signal.aborted)
    await new Promise((resolve) => stop.signal.addEventListener("abort", resolve));
  clearInterval(heart);
  const closed = worker.close();
  crew.stop();
  await briefly(Promise.all([closed, entry.withdraw()]));
  redis.disconnect();
}
