const running = new Set<() => Promise<unknown>>();

function interrupt(): void {
  // Listening has taken away the default, which is to end the process. A kernel has its own listener.
  const alone = process.listenerCount("SIGINT") === 1;
  process.off("SIGINT", interrupt);
  const cancelled = Promise.allSettled([...running].map((cancel) => cancel()));
  running.clear();
  if (alone) dying = cancelled.then(() => new Promise(() => process.kill(process.pid, "SIGINT")));
}

let dying: Promise<unknown> | undefined;

/**
 * Calls `cancel` on an interrupt, which after a cell's first `await` stops nothing by itself. Await
 * the function that it returns to stop listening: in a script that is about to end, it never settles.
 */
export function onInterrupt(cancel: () => Promise<unknown>): () => Promise<unknown> {
  if (running.size === 0) process.on("SIGINT", interrupt);
  running.add(cancel);
  return async () => {
    running.delete(cancel);
    if (running.size === 0) process.off("SIGINT", interrupt);
    return dying;
  };
}
