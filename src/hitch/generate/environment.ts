import type { Rng } from "../../random/rng";
import { failure } from "../failure";
import { inputPrototype } from "../run/inputs";
import { resultReader, resultWidth } from "../run/results";
import type { Site } from "../site";
import type { Block } from "../types";

/** What belongs to one model, and is passed to generated code, which many models may share. */
export interface Environment {
  readonly userdata: Readonly<Record<string, unknown>>;
  readonly prototype: object;
  read(returned: unknown, block: Block, i: number, now: Float64Array, rng: Rng): Float64Array;
  fail(error: unknown, block: Block, i: number, now: Float64Array, next?: Float64Array): Error;
}

export function environmentOf(site: Site): Environment {
  const readResult = resultReader(site);
  const values = new Float64Array(resultWidth(site));
  return {
    userdata: site.context.definition.userdata,
    prototype: inputPrototype(site),
    read(returned, block, i, now, rng) {
      readResult(returned, values, block, i, now, rng);
      return values;
    },
    fail: (error, block, i, now, next) => failure(site, error, { block, i, now, next }),
  };
}
