// Functions that are called may write to `userdata`. They get a copy, which is put back as it was
// before each piece of work, so that a result depends on neither earlier runs nor threads.
import { types } from "node:util";
import { createRng } from "../../random/rng";
import { snapshotValue } from "../../serialise/snapshot";
import { dataShape } from "../../values/shape";
import { isObject } from "../../values/well-known";
import type { Horses } from "../assemble";
import type { Context } from "../site";
import type { Block } from "../types";
import { particleOf } from "./process";

export type Userdata = Readonly<Record<string, unknown>>;

/** A function that gives an array or an object the members that it has now. */
function restorerOf(object: object): () => void {
  if (types.isTypedArray(object)) {
    const first = object.slice();
    return () => object.set(first as never);
  }
  if (types.isMap(object) || types.isSet(object)) {
    const entries = [...object.entries()];
    return () => {
      object.clear();
      for (const [key, value] of entries)
        void (types.isMap(object) ? object.set(key, value) : object.add(key));
    };
  }
  const first = Array.isArray(object) ? object.slice() : { ...object };
  return () => {
    if (Array.isArray(object)) object.length = (first as unknown[]).length;
    else
      for (const key of Object.keys(object))
        if (!Object.hasOwn(first, key)) Reflect.deleteProperty(object, key);
    Object.assign(object, first);
  };
}

export class UserdataCopy {
  readonly values: Userdata;
  private readonly restorers: (() => void)[] = [];

  constructor(private readonly context: Context) {
    this.values = snapshotValue(context.definition.userdata);
    const found = new Set<unknown>(Object.values(this.values));
    for (const value of found) {
      const shape = isObject(value) && typeof value !== "function" ? dataShape(value) : "";
      if (typeof shape === "string") continue;
      this.restorers.push(restorerOf(value as object));
      for (const member of shape.values) if (isObject(member)) found.add(member);
    }
  }

  private restore(): void {
    for (const restore of this.restorers) restore();
  }

  /** The workhorses, each of which starts afresh. If `rinit` writes, each starts from what it leaves. */
  restoring(horses: Horses, rinitWrites: boolean): Horses {
    const { states, obs, varying } = this.context.layout;
    let t0 = 0;
    const begin = ({ params, varying: columns, start, stride }: Block): void => {
      this.restore();
      if (!rinitWrites) return;
      const own = Float64Array.from(varying, (_, j) => columns[j * stride + start]);
      const x = new Float64Array(states.length);
      horses.rinit({ start: 0, count: 1, stride: 1, x, params, varying: own }, t0, createRng(0));
    };
    const afresh =
      <A extends unknown[], R>(horse: (...args: A) => R) =>
      (...args: A): R => (this.restore(), horse(...args));
    const afterRinit =
      <A extends unknown[]>(horse: (block: Block, ...args: A) => void) =>
      (block: Block, ...args: A): void => {
        begin(block);
        horse(block, ...args);
      };
    return {
      ...horses,
      rinit: afresh((block, time, rng) => horses.rinit(block, (t0 = time), rng)),
      rprocess: (block, timeline, k, rng) => {
        t0 = timeline.t0;
        afterRinit(horses.rprocess)(block, timeline, k, rng);
      },
      dinit: afresh(horses.dinit),
      dprocess: afterRinit(horses.dprocess),
      rmeasure: afterRinit(horses.rmeasure),
      dmeasure: afterRinit(horses.dmeasure),
      emeasure: afterRinit(horses.emeasure),
      vmeasure: afterRinit(horses.vmeasure),
      skeleton: afterRinit(horses.skeleton),
      rprior: afresh(horses.rprior),
      dprior: afresh(horses.dprior),
      toEst: afresh(horses.toEst),
      fromEst: afresh(horses.fromEst),
      simulate: (block, timeline, y, x, rng) => {
        for (let p = 0; p < block.count; p++) {
          const part = (all: Float64Array | null, width: number): Float64Array | null =>
            all && all.subarray(p * width * timeline.times.length);
          this.restore();
          horses.simulate(
            particleOf(block, block.start + p),
            timeline,
            part(y, obs.length),
            part(x, states.length),
            rng,
          );
        }
      },
    };
  }
}
