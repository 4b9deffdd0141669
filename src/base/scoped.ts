/** A setting that holds for the length of a synchronous call, and for all that it calls. */
export class Scoped<T> {
  value: T | undefined;
  private guarded = false;

  within<R>(value: T | undefined, body: () => R): R {
    const outer = this.value;
    // An interrupt skips `finally`, but not a microtask.
    if (!this.guarded) queueMicrotask(() => ([this.value, this.guarded] = [undefined, false]));
    [this.value, this.guarded] = [value, true];
    try {
      return body();
    } finally {
      this.value = outer;
    }
  }
}
