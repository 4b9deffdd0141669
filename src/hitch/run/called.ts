import type { Component } from "../../model/types";
import { failure } from "../failure";
import type { Kernel, Site } from "../site";
import { inputMaker, NO_RNG } from "./inputs";
import { resultReader, resultWidth } from "./results";

export type UserFunction = Extract<Component, (...args: never[]) => unknown>;

/** The plain kernel, which calls the function for each particle. Faster ones must agree with it. */
export function calledKernel(site: Site, fn: UserFunction): Kernel {
  const makeInputs = inputMaker(site);
  const readResult = resultReader(site);
  const values = new Float64Array(resultWidth(site));
  const keep = site.result.kind === "record" && site.result.absent === "keep";
  return (block, now, out, rng, next) => {
    const { start, count, stride } = block;
    for (let i = start; i < start + count; i++) {
      try {
        const returned = fn(makeInputs(block, i, now, next), site.random ? rng : NO_RNG);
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
