import type * as ES from "estree";
import { EACH_PARTICLE, levelOf, type Atom } from "../ir";
import { COPY, NOT } from "../operations";
import type { Target } from "./builder";
import { eachOption } from "./choose";
import { Keeper } from "./keeping";
import { expectIterable, iterate } from "./lists";
import { eachEntry } from "./members";
import { toTest } from "./operators";
import { bindPattern } from "./patterns";
import type { Lowering, Scope } from "./scope";
import { lowerSharedLoop } from "./shared-loop";
import { numberOf, type Value } from "./values";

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
    const check = (): Atom => {
      const holds = test ? toTest(b, lowering.evaluate(test, scope)) : 1;
      isOpenEnded ||= typeof holds !== "number";
      b.branch(b.compute(NOT, holds), () => b.jump(whole));
      return holds;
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

    const hideCounters = (): void => {
      for (const cell of scope.cells?.values() ?? []) {
        if (typeof cell.value !== "number") continue;
        b.write(cell, numberOf(b.pure({ kind: "compute", operation: COPY }, [cell.value])));
      }
    };

    const [enters, first] = [node.type === "DoWhileStatement" ? 1 : check(), scope];
    if (typeof enters !== "number" && levelOf(enters) < EACH_PARTICLE) {
      b.site = node;
      if (lowerSharedLoop(b, { pass: runPass, hideCounters })) return;
      scope = first;
    }
    const keeper = new Keeper(b);
    b.site = node;
    b.repeatWhile((passes) => {
      if (keeper.keeps(passes, isOpenEnded, () => runPass(true))) return false;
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
    else
      eachOption(b, expectIterable(lowering, source), (it) =>
        iterate(lowering, it, runPass, { mayKeep: true }),
      );
  });
}
