import { spawn, type ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Dealer, Subscriber } from "zeromq";
import { PompError } from "../../base/errors";
import { lazyModule } from "../../base/lazy";
import { kernelCommand } from "../kernelspec";
import { address, newConnection, type Connection } from "./connection";
import { decode, encode, type Message } from "./wire";

const zeromq = lazyModule<typeof import("zeromq")>("zeromq");

/** After a cell fails, tslab aborts every cell that arrives within 200 ms. */
const PAUSE_AFTER_FAILURE_MS = 250;
const KEPT_LOG_LENGTH = 2000;

type Listener = (message: Message) => void;

/** A kernel in a child process, and the sockets that talk to it. */
export class KernelClient {
  readonly process: ChildProcess;
  readonly #key: string;
  readonly #shell: Dealer;
  readonly #iopub: Subscriber;
  readonly #listeners = new Map<string, Listener>();
  readonly #ended: Promise<PompError>;

  /** Starts a kernel in `cwd`. Call `ready` next. */
  static async spawn(cwd: string, command = kernelCommand): Promise<KernelClient> {
    const directory = mkdtempSync(join(tmpdir(), "pomp-ts-"));
    const connection = await newConnection(directory);
    const file = join(directory, "connection.json");
    writeFileSync(file, JSON.stringify(connection));
    const client = new KernelClient(cwd, command(file), connection);
    void client.#ended.then(() => rmSync(directory, { recursive: true, force: true }));
    return client;
  }

  private constructor(cwd: string, [program, ...args]: string[], connection: Connection) {
    this.#key = connection.key;
    this.#shell = new (zeromq().Dealer)({ linger: 0 });
    this.#iopub = new (zeromq().Subscriber)({ linger: 0, receiveHighWaterMark: 0 });
    this.#shell.connect(address(connection, "shell"));
    this.#iopub.connect(address(connection, "iopub"));
    this.#iopub.subscribe();
    void this.#listen(this.#shell);
    void this.#listen(this.#iopub);
    this.process = spawn(program, args, { cwd, stdio: ["ignore", "pipe", "pipe", "ipc"] });
    this.#ended = whenEnded(this.process);
  }

  /** Waits until the kernel's output reaches us, and gives its `kernel_info_reply`. */
  async ready(): Promise<Message["content"]> {
    // A subscriber misses what is published before it has joined, so ask until it hears an answer.
    for (let heard = false; !heard;) {
      const replied = new Promise<void>((resolve) =>
        this.#send("kernel_info_request", {}, ({ type }) => {
          if (type === "status") heard = true;
          else resolve();
        }),
      );
      await this.#unlessEnded(replied);
      await sleep(20);
    }
    return this.request("kernel_info_request", {});
  }

  /** Runs a cell, and tells whether it succeeded. Its timers may call `onOutput` later still. */
  async execute(code: string, onOutput: Listener): Promise<{ ok: boolean; count: number | null }> {
    const content = { code, silent: false, store_history: true, allow_stdin: false };
    const reply = await this.request("execute_request", content, onOutput);
    if (reply.status !== "ok") await sleep(PAUSE_AFTER_FAILURE_MS);
    return { ok: reply.status === "ok", count: reply.execution_count ?? null };
  }

  /** Sends a request, and gives its reply once all its output has come too. */
  request(type: string, content: object, onOutput?: Listener): Promise<Message["content"]> {
    const done = new Promise<Message["content"]>((resolve) => {
      let reply: Message["content"] | undefined;
      let idle = false;
      this.#send(type, content, (message) => {
        if (message.type === "status") idle = message.content.execution_state === "idle";
        else if (message.type.endsWith("_reply")) reply = message.content;
        else onOutput?.(message);
        if (reply && idle) resolve(reply);
      });
    });
    return this.#unlessEnded(done);
  }

  /** Ends the kernel, whatever it is doing. */
  async stop(): Promise<void> {
    this.process.kill("SIGKILL");
    await this.#ended;
    this.#shell.close();
    this.#iopub.close();
  }

  #send(type: string, content: object, listener: Listener): void {
    const id = randomUUID();
    this.#listeners.set(id, listener);
    // A send fails only when the kernel has gone, which `#ended` reports.
    this.#shell.send(encode(this.#key, id, type, content)).catch(() => {});
  }

  async #listen(socket: Dealer | Subscriber): Promise<void> {
    for await (const frames of socket) {
      const message = decode(this.#key, frames);
      if (message) this.#listeners.get(message.parent)?.(message);
    }
  }

  #unlessEnded<T>(promise: Promise<T>): Promise<T> {
    return Promise.race([promise, this.#ended.then((error) => Promise.reject(error))]);
  }
}

/** The error to give anyone who still waits on the process once it has ended. */
function whenEnded(child: ChildProcess): Promise<PompError> {
  let log = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on("data", (chunk) => (log = (log + chunk).slice(-KEPT_LOG_LENGTH)));
  }
  return new Promise((resolve) => {
    child.on("error", (cause) =>
      resolve(new PompError(`the kernel did not start: ${cause.message}`)),
    );
    // Not "close": a process that a cell started may hold the pipes open for ever.
    child.on("exit", (code, signal) =>
      setImmediate(() => {
        child.stdout?.destroy();
        child.stderr?.destroy();
        const details = log.split("\n").filter(Boolean);
        resolve(new PompError(`the kernel ended (${signal ?? `exit code ${code}`})`, { details }));
      }),
    );
  });
}
