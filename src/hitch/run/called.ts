import type { Component } from "../../model/types";
import { givenAt } from "../array-inputs";
import { changedInput, failure } from "../failure";
import type { Moment } from "../failure";
import type { BlockLoop, Site } from "../site";
import { holdsInput } from "./arrays";
import { inputMaker, NO_RNG } from "./inputs";
import { particleOf } from "./process";
import { resultReader, resultWidth } from "./results";
import type { Userdata } from "./userdata";

type UserFunction = Extract<Component, (...args: never[]) => unknown>;

/** The plain loop, which calls the function for each particle. Faster ones must agree with it. */
export function calledLoop(site: Site, userdata?: Userdata): BlockLoop {
  const fn = site.component as UserFunction;
  const makeInputs = inputMaker(site, userdata);
  const readResult = resultReader(site);
  const values = new Float64Array(resultWidth(site));
  const keep = site.result.kind === "record" && site.result.absent === "keep";
  // A frozen array would ignore a write in silence, unless the function were in strict mode.
  const readOnly = givenAt(site).arrays.filter(({ role }) => role !== "state");
  const lent: unknown[] = [];
  return (block, now, out, rng, next) => {
    const { start, count, stride } = block;
    for (let i = start; i < start + count; i++) {
      try {
        const v = makeInputs(block, i, now, next);
        for (let a = 0; a < readOnly.length; a++) lent[a] = v[readOnly[a].name];
        const returned = fn(v, site.random ? rng : NO_RNG);
        for (let a = 0; a < readOnly.length; a++) {
          if (!holdsInput(site, readOnly[a], lent[a], block, i, now))
            throw changedInput(readOnly[a]);
        }
        readResult(returned, values, block, i, now, rng);
      } catch (error) {
        throw failure(site, error, { block, i, now, next });
      }
      for (let j = 0; j < values.length; j++) {
        if (!keep || !Number.isNaN(values[j])) out[j * stride + i] = values[j];
      }
    }
  };
}

/** The failure of a program. If it computes several rates, calling each finds the one to blame. */
export function blame(sites: readonly Site[], error: unknown, moment: Moment): unknown {
  const { block, i, now } = moment;
  try {
    for (const site of sites.length > 1 ? sites : []) {
      calledLoop(site)(particleOf(block, i), now, new Float64Array(block.stride), NO_RNG);
    }
  } catch (own) {
    return own;
  }
  return failure(sites[0], error, moment);
}
