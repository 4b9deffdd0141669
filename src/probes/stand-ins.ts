import { isRecord } from "../base/check";
import type { Probe } from "./types";

const standIns = new WeakMap<object, Probe>();

/** Lets `holder`, such as the result of `learnProbes`, be given wherever `probe` could be. */
export function standIn(holder: object, probe: Probe): void {
  standIns.set(holder, probe);
}

/** A user's `probes`, with each stand-in replaced by its probe. */
export function withoutStandIns(probes: unknown): unknown {
  const plain = (value: unknown): unknown => standIns.get(value as object) ?? value;
  if (Array.isArray(probes)) return probes.map(plain);
  if (!isRecord(probes) || standIns.has(probes)) return plain(probes);
  return Object.fromEntries(Object.entries(probes).map(([label, probe]) => [label, plain(probe)]));
}
