import type * as ES from "estree";
import type { Region } from "./builder";
import { Cell, eachCase } from "./cell";
import { getMember, keysOf, lengthOf } from "./members";
import { toTest } from "./operators";
import { assignIn, bindPattern, declareIn } from "./patterns";
import type { Lowering, Scope } from "./scope";

/** Vector code runs every unrolled pass, so a loop that particles may leave is unrolled less. */
const MOST_SKIPPABLE = 500;

/** A scope in which `break` or `continue`, bare or with one of the labels, leaves the block. */
export function withJump(
  scope: Scope,
  jump: "break" | "continue",
  labels: readonly string[],
  block: Region,
): Scope {
  const inner = scope.child();
  for (const name of [jump, ...labels.map((label) => `${jump} ${label}`)]) {
    inner.jumps.set(name, block);
  }
  return inner;
}

function pass(lowering: Lowering, body: ES.Node, scope: Scope, labels: readonly string[]): void {
  lowering.b.block((block) => lowering.execute(body, withJump(scope, "continue", labels, block)));
}

/** A loop is unrolled while its test is the same for all inputs. The rest of it is a loop in C. */
export function testedLoop(
  lowering: Lowering,
  node: ES.ForStatement | ES.WhileStatement | ES.DoWhileStatement,
  outer: Scope,
  labels: readonly string[],
): void {
  const { b } = lowering;
  const { test, body } = node;
  const { init, update } = node.type === "ForStatement" ? node : { init: null, update: null };
  b.block((whole) => {
    const base = withJump(outer, "break", labels, whole);
    let scope = base.child();
    if (init?.type === "VariableDeclaration") lowering.execute(init, scope);
    else if (init) lowering.evaluate(init, scope);
    /** Leaves the loop if the test fails, and tells whether that was known already. */
    const check = (): boolean => {
      const holds = test ? toTest(b, lowering.evaluate(test, scope)) : 1;
      b.branch(
        holds,
        () => {},
        () => b.exit(whole),
      );
      return typeof holds === "number";
    };
    if (node.type === "DoWhileStatement") pass(lowering, body, scope, labels);

    const start = b.work;
    const most = (): number => (b.isConditional(whole.opened) ? MOST_SKIPPABLE : b.mostUnrolled);
    let unrolls = Boolean(test) && test?.type !== "Literal";
    while (unrolls && b.work - start < most()) {
      b.spend();
      unrolls = check();
      pass(lowering, body, scope, labels);
      // Each pass has its own `let` variables, so a particle that left keeps none of the new ones.
      const last = scope;
      scope = base.child();
      for (const [name, cell] of last.variables)
        scope.variables.set(name, new Cell(b, cell.read()));
      if (update) lowering.evaluate(update, scope);
    }
    b.loop(() => {
      check();
      pass(lowering, body, scope, labels);
      if (update) lowering.evaluate(update, scope);
    });
  });
}

/** `for … of` and `for … in`, which are always unrolled. */
export function eachLoop(
  lowering: Lowering,
  node: ES.ForOfStatement | ES.ForInStatement,
  outer: Scope,
  labels: readonly string[],
): void {
  const { b } = lowering;
  const { left } = node;
  const isDeclared = left.type === "VariableDeclaration";
  eachCase(b, lowering.evaluate(node.right, outer), (source) =>
    b.block((whole) => {
      const values = node.type === "ForInStatement" ? keysOf(source) : source;
      for (let i = 0; i < lengthOf(values); i++) {
        const scope = withJump(outer, "break", labels, whole);
        const store = isDeclared && left.kind !== "var" ? declareIn(b, scope) : assignIn(scope);
        const pattern = isDeclared ? left.declarations[0].id : left;
        bindPattern(lowering, pattern, getMember(b, values, i), scope, store);
        pass(lowering, node.body, scope, labels);
      }
    }),
  );
}
