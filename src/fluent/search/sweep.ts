import { checkFunction, invalid, isList, isRecord } from "../../base/check";
import type { PompError } from "../../base/errors";
import { checkHeap } from "../../base/limits";
import { nearestName } from "../../base/suggest";
import { counted, formatCount } from "../../base/text";
import type { Findings, Method, Outcome, Run } from "../../methods/driver/method";
import { checkParamSets } from "../../model/params";
import type { Model, Params } from "../../model/types";
import { runBatch } from "../../parallel/task";
import type { Plan } from "../../parallel/task";
import { stubError, isStub } from "../../values/stubs";
import type { Pomp } from "../pomp";
import { answerOf, sweepTask } from "./sweep-task";
import type { Answer } from "./sweep-task";

/** Rows of parameters. The label `slice` of `sliceDesign` is passed over. */
export type SweepDesign = readonly Readonly<Record<string, number | string>>[];

/** What `sweep` runs at each row: it gets the model with that row's parameters, and a seed. */
export type SweepFunction<Known, T> = (model: Pomp<Known>, seed: number) => T;

/** For each row of a design, in order, its value or the error that it threw. */
export type Sweep<T> = (T | PompError)[] & {
  /** The values of just those rows that did not fail. */
  readonly successes: T[];
  readonly seed: number | string;
  readonly warnings: string[];
};

export interface SweepArguments {
  design?: SweepDesign;
  fn?: SweepFunction<unknown, unknown>;
}

export interface SweepOutcome extends Outcome<SweepArguments> {
  readonly answers: readonly Answer[];
}

function readDesign(design: unknown, model: Model, run: Run): Params[] {
  if (!isList(design)) throw invalid("the design", "an array of sets of parameters", design);
  checkHeap(`a sweep of ${counted(design.length, "row")}`, 1000 * design.length);
  const unlabelled = Array.from(design, (row) => {
    if (!isRecord(row) || typeof row.slice !== "string") return row;
    const { slice, ...params } = row;
    return params;
  });
  const rows = design.length === 0 ? [] : checkParamSets("design", unlabelled);
  const names = new Set(rows.flatMap((row) => Object.keys(row)));
  const unset = Object.keys(model.params).filter((name) => !names.has(name));
  for (const name of names) {
    const near = Object.hasOwn(model.params, name) ? undefined : nearestName(name, unset);
    if (near) run.warn(`The design adds the parameter "${name}". Did you mean "${near}"?`);
  }
  return rows;
}

/** A thousand rows may each have something to say, so only the first few things are repeated. */
const MOST_WARNINGS = 5;

function warnOfRows(answers: readonly Answer[], run: Run): void {
  const share = (count: number): string =>
    `${formatCount(count)} of ${counted(answers.length, "row")}`;
  const counts = new Map<string, number>();
  for (const text of answers.flatMap((answer) => answer.warnings)) {
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  const commonest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, MOST_WARNINGS);
  for (const [text, count] of commonest) run.warn(`In ${share(count)}, ${text}`);
  if (counts.size > MOST_WARNINGS) {
    run.warn(`The rows gave ${counted(counts.size - MOST_WARNINGS, "other warning")}.`);
  }
  const failures = answers.filter((answer) => answer.failed);
  if (failures.length === 0) return;
  const { message } = failures[0].value as PompError;
  run.warn(`${share(failures.length)} failed, and hold their errors. The first:\n${message}`);
}

function* sweepPlan(model: Model, options: SweepArguments, run: Run): Plan<Findings<SweepOutcome>> {
  const rows = readDesign(options.design, model, run);
  const fn = checkFunction("the function", options.fn) as SweepFunction<unknown, unknown>;
  if (isStub(fn)) throw stubError("the function", fn);
  const answers = new Map(run.checkpoint.restored("rows") as Map<number, Answer> | undefined);
  yield* runBatch({
    task: sweepTask,
    shared: { model, fn, seed: run.seed, threads: run.threads },
    inputs: rows.map((params, row) => ({ row, params })).filter(({ row }) => !answers.has(row)),
    // Nothing is known of the function, and trying one row alone could idle the other cores for hours.
    seconds: Infinity,
    collect(output, { row }) {
      answers.set(row, answerOf(output, model));
      run.checkpoint.keep("rows", () => answers);
      const status = `${formatCount(answers.size)} of ${counted(rows.length, "row")}`;
      run.progress.update(answers.size / rows.length, status);
      run.say?.(`row ${row} ${output.failed ? "failed" : "is done"} (${status})`);
      return undefined;
    },
  });
  const ordered = rows.map((_, row) => answers.get(row) as Answer);
  warnOfRows(ordered, run);
  return { kind: "sweep", model, answers: ordered };
}

export const sweep: Method<SweepOutcome> = {
  verb: "sweep",
  options: ["design", "fn"],
  iterative: true,
  plan: sweepPlan,
};

/** The arguments of `sweep` as the options of its method. */
export function sweepOptions(design: unknown, fn: unknown, options: unknown): unknown {
  return isRecord(options) ? { ...options, design, fn } : options;
}

/** A plain array, whose other properties are hidden from printing, comparing and saving. */
export function sweepValues<T>({ answers, seed, warnings }: SweepOutcome): Sweep<T> {
  return Object.defineProperties(
    answers.map(({ value }) => value),
    {
      successes: { get: () => answers.filter(({ failed }) => !failed).map(({ value }) => value) },
      seed: { value: seed },
      warnings: { get: () => [...warnings] },
    },
  ) as Sweep<T>;
}
