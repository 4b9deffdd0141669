import type { Queue } from "bullmq";
import { PompError } from "../../base/errors";
import { describe } from "../../base/text";
import type { Seed } from "../../random/streams";
import { fingerprint, pack } from "../../serialise/pack";
import { fromFailure } from "../protocol";
import { JobQueue } from "../queue";
import type { Batch, Plan } from "../task";
import { Ledger } from "./ledger";
import type { Link } from "./link";
import { jobPlace, type JobMessage, type SharedWork } from "./protocol";
import { briefly } from "./redis";
import { readRoster } from "./roster";
import { RESUME_HINT, Watch } from "./watch";

/** How many of a known list of jobs wait in Redis, and so go on if the notebook dies. */
const BACKLOG = 2000;

const READ_MILLISECONDS = 1000;
const AUDIT_MILLISECONDS = 2000;

export interface SessionOptions {
  /** Seconds to wait for Redis or for a first worker. */
  readonly wait: number;
  readonly needsCompiler: boolean;
  /** Its reason is what the call throws. */
  readonly stop: AbortController;
  /** News of the cluster, which is no part of the result. */
  readonly notify: (text: string) => void;
}

/** The work of the batch that is running, and its field in the ledger. */
interface Current {
  readonly batch: Batch;
  readonly field: string;
  readonly work: SharedWork;
  sent: boolean;
}

/** One call on a cluster: it hands a plan's jobs to BullMQ, and their answers to the plan. */
export class Session {
  readonly ledger: Ledger;
  private readonly watch: Watch;
  /** The inputs whose answers are awaited, by the id of their job. Equal inputs share one. */
  private readonly pending = new Map<string, unknown[]>();
  private current?: Current;
  private auditDue = 0;
  private worthKeeping = true;

  constructor(
    private readonly link: Link,
    private readonly queue: Queue,
    private readonly options: SessionOptions,
  ) {
    const { wait, notify, stop } = options;
    this.ledger = new Ledger(link, notify);
    this.watch = new Watch(link.address.label, wait, notify, (error) => stop.abort(error));
  }

  /** `identity` is a hash of all that decides the result. */
  async open(identity: string, seed: Seed | undefined): Promise<void> {
    await this.until(this.ledger.open(identity, seed));
    this.watch.saw(await this.until(readRoster(this.link)));
  }

  async run<Result>(plan: Plan<Result>): Promise<Result> {
    for (;;) {
      // A plan that ends or throws would do so again with these answers, so they are not kept.
      this.worthKeeping = false;
      const step = plan.next();
      if (step.done) return step.value;
      this.worthKeeping = true;
      await this.runBatch(step.value);
    }
  }

  /** Cancels whatever is left. Unless the call was cut short, it also clears its answers away. */
  async close(): Promise<void> {
    this.watch.stop();
    const removals = [...this.pending.keys()].map((id) => this.queue.remove(id));
    await briefly(Promise.all([this.ledger.end(this.worthKeeping), ...removals]));
    this.ledger.disconnect();
  }

  /** Awaits Redis, unless the call is stopped first. */
  private until<T>(reply: Promise<T>): Promise<T> {
    const { signal } = this.options.stop;
    return new Promise<T>((resolve, reject) => {
      const abort = (): void => reject(signal.reason);
      if (signal.aborted) abort();
      signal.addEventListener("abort", abort);
      reply
        .then(resolve, ({ message }: Error) =>
          reject(new PompError(`Redis failed: ${message}`, { hint: RESUME_HINT })),
        )
        .finally(() => {
          signal.removeEventListener("abort", abort);
          this.watch.heard(false);
        });
    });
  }

  private async runBatch(batch: Batch): Promise<void> {
    const { ledger, pending, watch } = this;
    const { field } = await this.adopt(batch);
    const inputs = new JobQueue(batch);
    for (;;) {
      // An endless source stops on what has been collected, so it must not be read far ahead.
      const room = 2 * Math.max(2, watch.threads) + (Array.isArray(batch.inputs) ? BACKLOG : 0);
      const fresh: string[] = [];
      while (pending.size < room && inputs.has(1)) {
        const input = inputs.take();
        const id = `job-${this.link.signer.name(ledger.key + field + fingerprint(input))}`;
        if (pending.has(id)) pending.get(id)?.push(input);
        else if (ledger.arrived.has(id)) this.collect(inputs, id, [input]);
        else {
          pending.set(id, [input]);
          fresh.push(id);
        }
      }
      if (pending.size === 0) return;
      await this.send(fresh);
      await this.until(ledger.compact());
      await (performance.now() >= this.auditDue
        ? this.audit()
        : this.until(ledger.read(READ_MILLISECONDS)));
      for (const id of [...ledger.arrived.keys()].filter((key) => pending.has(key))) {
        watch.heard(true);
        this.collect(inputs, id, pending.get(id) ?? []);
      }
    }
  }

  /** Makes a batch's shared value the present work, in place of the last batch's. */
  private async adopt(batch: Batch): Promise<Current> {
    const last = this.current;
    if (last?.batch.task === batch.task && last.batch.shared === batch.shared) return last;
    if (last?.sent) await this.until(this.link.redis.hdel(this.ledger.key, last.field));
    const task = batch.task.name;
    const work = { task, shared: pack(batch.shared), needsCompiler: this.options.needsCompiler };
    const field = `work-${this.link.signer.name(task + fingerprint(batch.shared))}`;
    return (this.current = { batch, field, work, sent: false });
  }

  private collect(inputs: JobQueue, id: string, given: readonly unknown[]): void {
    const answer = this.ledger.take(id);
    this.pending.delete(id);
    // If a failure is bound to recur, a call with no seed must not be held to the one that it drew.
    this.worthKeeping = "failure" in answer && !answer.inherent;
    if ("failure" in answer) throw fromFailure(answer.failure);
    for (const input of given) inputs.complete(input, answer.output);
    this.worthKeeping = true;
  }

  private async send(ids: readonly string[]): Promise<void> {
    const { current, ledger } = this;
    if (!current || ids.length === 0) return;
    if (!current.sent) await this.until(ledger.put(current.field, current.work));
    current.sent = true;
    const jobs = ids.map((id) => {
      const order: JobMessage = {
        call: ledger.key,
        work: current.field,
        input: this.pending.get(id)?.[0],
      };
      const data = this.link.signer.seal(jobPlace(id), order);
      return { name: current.work.task, data, opts: { jobId: id, removeOnComplete: true } };
    });
    await this.until(this.queue.addBulk(jobs));
  }

  /** Counts the workers, and sends again any job that has vanished, as when Redis loses its data. */
  private async audit(): Promise<void> {
    const { link, ledger, current } = this;
    const ids = [...this.pending.keys()];
    const states = ids.map((id) => link.redis.hmget(this.queue.toKey(id), "name", "failedReason"));
    const [jobs, roster, held] = await this.until(
      Promise.all([
        Promise.all(states),
        readRoster(link),
        link.redis.hexists(ledger.key, current?.field ?? ""),
        ledger.renew(),
      ]),
    );
    this.watch.saw(roster);
    if (current && !held) current.sent = false;
    // An answer is written before its job is removed, so after this read a missing one is lost.
    await this.until(ledger.read(0));
    const unanswered = [...ids.keys()].filter((i) => !ledger.arrived.has(ids[i]));
    const reason = unanswered.map((i) => jobs[i][1]).find(Boolean);
    if (reason) {
      throw new PompError(`the workers gave a job up: ${describe(reason)}`, { hint: RESUME_HINT });
    }
    await this.send(unanswered.filter((i) => jobs[i][0] === null).map((i) => ids[i]));
    this.auditDue = performance.now() + AUDIT_MILLISECONDS;
  }
}
