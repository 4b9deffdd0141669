import type * as ES from "estree";
import { textOf } from "../../closure/parse";
import { Builder } from "./builder";
import { callLambda, callMethod, callValue, ownLambda, readProperty } from "./calls";
import { evaluateExpression } from "./expressions";
import { OuterObjects } from "./outer";
import type { Lowering, Scope } from "./scope";
import { executeStatement } from "./statements";
import { Unsupported } from "./unsupported";

/** Notes which piece of the user's code was being lowered when that proved impossible. */
function quoted(error: unknown, node: ES.Node, { origin }: Scope): unknown {
  if (error instanceof Unsupported && !origin.isOurs) error.quote ??= textOf(origin.parsed, node);
  return error;
}

/** An interpreter whose calls record the arithmetic that they do on unknown values. */
export function newLowering(userdata: object): Lowering {
  const lowering: Lowering = {
    b: new Builder(),
    outer: new OuterObjects(userdata),
    depth: 0,
    evaluate(node, scope) {
      try {
        return evaluateExpression(lowering, node, scope);
      } catch (error) {
        throw quoted(error, node, scope);
      }
    },
    execute(node, scope, labels = []) {
      try {
        executeStatement(lowering, node, scope, labels);
      } catch (error) {
        throw quoted(error, node, scope);
      }
    },
    read: (object, key) => readProperty(lowering, object, key),
    call: (callee, args, self) => callValue(lowering, callee, args, self),
    callMethod: (object, key, args) => callMethod(lowering, object, key, args),
    inline: (fn, args) => callLambda(lowering, ownLambda(fn), args, undefined),
  };
  return lowering;
}
