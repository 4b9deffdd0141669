// A loop is written out pass by pass, since each pass may use other names; optimising rolls it up
// again. One that has no fixed length, or a very great one, is kept as a loop from the start.
import type * as ES from "estree";
import { NOT } from "../operations";
import type { Target } from "./builder";
import { eachOption } from "./choose";
import { keepLoop } from "./kept-loop";
import { expectIterable, iterate } from "./lists";
import { eachEntry } from "./members";
import { toTest } from "./operators";
import { bindPattern } from "./patterns";
import type { Lowering, Scope } from "./scope";
import { KeepsState, TooLong, Unsupported } from "./unsupported";
import type { Value } from "./values";

/** Past either of these, the rest of a loop is kept if it can be. */
const MOST_PASSES = 2000;
const MOST_WORK = 500_000;
/** Every pass that is written out is run, even once all particles have left the loop. */
const MOST_PASSES_AFTER_BREAK = 64;
/** A loop of no fixed length that cannot be kept may yet turn out to end within this much work. */
const PATIENCE = 20_000;

/** Runs a loop's body once. */
function runBody(lowering: Lowering, body: ES.Node, scope: Scope, labels: readonly string[]): void {
  const { b } = lowering;
  const names = ["continue", ...labels.map((label) => `continue ${label}`)];
  b.attempt(() => b.block((end) => lowering.execute(body, scope.withTarget(end, ...names))));
}

export function testedLoop(
  lowering: Lowering,
  node: ES.ForStatement | ES.WhileStatement | ES.DoWhileStatement,
  outer: Scope,
  labels: readonly string[],
): void {
  const { b } = lowering;
  const { test, body } = node;
  const { init, update } = node.type === "ForStatement" ? node : { init: null, update: null };
  b.block((whole: Target) => {
    const base = outer.withTarget(whole, "break");
    let scope = base.child();
    if (init?.type === "VariableDeclaration") lowering.execute(init, scope);
    else if (init) lowering.evaluate(init, scope);

    let isOpenEnded = !test || test.type === "Literal";
    const check = (): void => {
      const holds = test ? toTest(b, lowering.evaluate(test, scope)) : 1;
      isOpenEnded ||= typeof holds !== "number";
      b.branch(b.compute(NOT, holds), () => b.jump(whole));
    };
    /** Each pass has `let` variables of its own, which a function made in it goes on seeing. */
    const renew = (): void => {
      const last = scope;
      scope = base.child();
      for (const [name, cell] of last.cells ?? []) scope.declare(name, b.cell(cell.value));
    };
    const runPass = (isKept: boolean): void => {
      runBody(lowering, body, scope, labels);
      if (b.guard === 0) return;
      if (!isKept) renew();
      if (update) lowering.evaluate(update, scope);
      check();
    };

    if (node.type !== "DoWhileStatement") check();
    const [start, waiting, growths] = [b.work, b.waiting, b.growths];
    let refusal: { error: Unsupported; work: number } | undefined;
    const isLong = (passes: number): boolean =>
      passes >= (b.waiting > waiting ? MOST_PASSES_AFTER_BREAK : MOST_PASSES) ||
      b.work - start > MOST_WORK;
    b.site = node;
    b.repeatWhile((passes) => {
      // An array that has grown may be meant to grow further, which it could not in a kept loop.
      if (!refusal && (isOpenEnded || (isLong(passes) && b.growths === growths))) {
        const forget = b.checkpoint();
        try {
          keepLoop(b, () => runPass(true));
          return false;
        } catch (error) {
          const isFinal = error instanceof TooLong || error instanceof KeepsState;
          if (isFinal || !(error instanceof Unsupported)) throw error;
          forget();
          refusal = { error, work: b.work };
        }
      }
      if (refusal && isOpenEnded && b.work - refusal.work > PATIENCE) throw refusal.error;
      runPass(false);
      return true;
    });
  });
}

/** `for … of` and `for … in`. */
export function eachLoop(
  lowering: Lowering,
  node: ES.ForOfStatement | ES.ForInStatement,
  outer: Scope,
  labels: readonly string[],
): void {
  const { b } = lowering;
  const { left } = node;
  const isDeclared = left.type === "VariableDeclaration";
  const pattern = isDeclared ? left.declarations[0].id : left;
  const source = lowering.evaluate(node.right, outer);
  b.block((whole) => {
    const runPass = (value: Value): void => {
      const scope = outer.withTarget(whole, "break");
      bindPattern(
        lowering,
        pattern,
        value,
        scope,
        isDeclared && left.kind !== "var" ? "declare" : "assign",
      );
      runBody(lowering, node.body, scope, labels);
    };
    b.site = node;
    if (node.type === "ForInStatement") eachEntry(lowering, source, runPass);
    else eachOption(b, expectIterable(lowering, source), (it) => iterate(lowering, it, runPass));
  });
}
