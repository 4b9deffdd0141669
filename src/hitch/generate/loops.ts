import type { RateKernel } from "../run/gillespie";
import type { Kernel } from "../site";
import { environmentOf, type Environment } from "./environment";
import { fragmentOf, type Inlinable } from "./fragment";
import { Program } from "./program";

/** A generated function, with its text. */
export interface Generated<F> {
  readonly run: F;
  readonly source: string;
}

type Loop<F extends (...args: never[]) => void, E> = (env: E, ...args: Parameters<F>) => void;

export const BLOCK_FIELDS =
  "const { start: $start, count: $count, stride: $stride, x: $x, params: $params, varying: $varying } = $block;";

/** One component across a block. */
export function generateKernel(inlinable: Inlinable): Generated<Kernel> {
  const program = new Program();
  const { setup, body } = fragmentOf(
    inlinable,
    program,
    "$env",
    (j, at) => `$out[${at.column(j)}]`,
  );
  const source = [
    `function $${inlinable.site.workhorse}($env, $block, $now, $out, $rng, $next) {`,
    BLOCK_FIELDS,
    ...setup.flat(),
    "let $i = $start;",
    "try {",
    "for (const $end = $start + $count; $i < $end; $i++) {",
    body,
    "}",
    "} catch ($error) {",
    "throw $env.fail($error, $block, $i, $now, $next);",
    "}",
    "}",
  ].join("\n");
  const loop = program.compile<Loop<Kernel, Environment>>(source);
  const env = environmentOf(inlinable.site);
  return { run: (block, now, out, rng, next) => loop(env, block, now, out, rng, next), source };
}

/** All the rates of a Gillespie model, for one particle. */
export function generateRates(rates: readonly Inlinable[]): Generated<RateKernel> {
  const program = new Program();
  const events = rates.flatMap((rate, e) => {
    const { setup, body } = fragmentOf(rate, program, `$envs[${e}]`, () => `$rates[${e}]`);
    return [`$event = ${e};`, ...setup.flat(), body];
  });
  const source = [
    "function $rprocess($envs, $block, $i, $now, $rates, $rng) {",
    BLOCK_FIELDS,
    "let $event = 0;",
    "try {",
    ...events,
    "} catch ($error) {",
    "throw $envs[$event].fail($error, $block, $i, $now);",
    "}",
    "}",
  ].join("\n");
  const loop = program.compile<Loop<RateKernel, Environment[]>>(source);
  const envs = rates.map(({ site }) => environmentOf(site));
  return { run: (block, i, now, out) => loop(envs, block, i, now, out), source };
}
