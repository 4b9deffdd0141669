import type * as ES from "estree";
import { closureOf } from "../../../closure/closure";
import { parseFunction } from "../../../closure/parse";
import type { ParsedFunction } from "../../../closure/parse";
import { callArrayMethod } from "./arrays";
import { Unsupported } from "./builder";
import { builtinFunction } from "./builtins";
import { Cell, eachCase } from "./cell";
import { draw, familyOf, isFamily, lawOf, makeLaw, moment, score } from "./distributions";
import { getMember, isArray, keyOf, makeList } from "./members";
import { nounOf } from "./operators";
import { bindPattern, declareIn } from "./patterns";
import { Scope, type Lowering, type Origin } from "./scope";
import { Lambda, Stream, type Law, type Value } from "./values";

/** Calls are inlined, so recursion must end within this depth whatever the inputs are. */
const DEEPEST = 40;

const lambdas = new WeakMap<object, Lambda>();

/** A function from outside the component, taken apart. Our own have no outer values. */
export function outerLambda(fn: object, isOurs = false): Lambda {
  let lambda = lambdas.get(fn);
  if (lambda) return lambda;
  const closure = isOurs ? { source: String(fn), bindings: {} } : closureOf(fn);
  if ("obstacle" in closure) {
    const { name } = fn as { name?: string };
    throw new Unsupported(`${name ? `the function ${name}` : "it"} ${closure.obstacle}`);
  }
  const parsed = parseFunction(closure.source) as ParsedFunction;
  const origin: Origin = { parsed, bindings: closure.bindings, isOurs };
  lambdas.set(fn, (lambda = new Lambda(parsed.node, new Scope(origin))));
  return lambda;
}

/** Declares what is in scope from a function's start: its own name, `this`, and each `var`. */
function hoist({ b }: Lowering, lambda: Lambda, scope: Scope, self: Value): void {
  const { node } = lambda;
  const declare = (name: string, value: Value): unknown =>
    scope.variables.set(name, new Cell(b, value));
  if (node.type !== "ArrowFunctionExpression") declare("this", self);
  if (node.type === "FunctionExpression" && node.id) declare(node.id.name, lambda);
  for (const { name, defs } of scope.origin.parsed.scopes.acquire(node, true)?.variables ?? []) {
    const isVar = defs.some((def) => def.type === "Variable" && def.parent.kind === "var");
    if (isVar) declare(name, undefined);
  }
}

export function callLambda(
  lowering: Lowering,
  lambda: Lambda,
  args: readonly Value[],
  self: Value,
): Value {
  const { b } = lowering;
  const { node } = lambda;
  if (node.async || node.generator) throw new Unsupported("it is async or a generator");
  if (b.depth > DEEPEST) throw new Unsupported("it calls itself to no fixed depth");
  const scope = lambda.scope.child();
  hoist(lowering, lambda, scope, self);
  node.params.forEach((param: ES.Pattern, p) => {
    const isRest = param.type === "RestElement";
    const value = isRest ? makeList(b, args.slice(p)) : args[p];
    bindPattern(lowering, isRest ? param.argument : param, value, scope, declareIn(b, scope));
  });
  const result = new Cell(b);
  scope.variables.set("return", result);
  b.depth++;
  try {
    b.block((label) => {
      scope.jumps.set("return", label);
      if (node.body.type === "BlockStatement") lowering.execute(node.body, scope);
      result.assign(
        node.body.type === "BlockStatement" ? undefined : lowering.evaluate(node.body, scope),
      );
    });
  } finally {
    b.depth--;
  }
  return result.read();
}

export function callValue(
  lowering: Lowering,
  callees: Value,
  args: readonly Value[],
  self: Value,
): Value {
  const { b } = lowering;
  return eachCase(b, callees, (callee) => {
    if (callee instanceof Lambda) return callLambda(lowering, callee, args, self);
    if (typeof callee !== "function") {
      b.fail(() => new TypeError(`${nounOf(callee)} is not a function`));
    }
    if (callee === Math.random) throw new Unsupported("no seed controls Math.random; use rng");
    const family = familyOf(callee);
    if (family) return makeLaw(b, family, args);
    const builtin = builtinFunction(callee, self);
    if (builtin) return builtin(lowering, args);
    return callLambda(lowering, outerLambda(callee as object), args, self);
  });
}

/** `object[key]`, where the object may be a distribution. */
export function readProperty(lowering: Lowering, objects: Value, key: Value): Value {
  const { b } = lowering;
  return eachCase(b, objects, (object) => {
    const law = lawOf(b, object);
    return law ? moment(lowering, law, keyOf(key)) : getMember(b, object, key);
  });
}

/** `object[key](...args)`. */
export function callMethod(
  lowering: Lowering,
  objects: Value,
  key: Value,
  args: readonly Value[],
): Value {
  const { b } = lowering;
  return eachCase(b, objects, (object) => {
    const law = lawOf(b, object);
    if (law && key === "sample") return eachCase(b, args[0], (rng) => draw(b, law, rng));
    if (law && key === "logDensity") return score(b, law, args[0]);
    if (object instanceof Stream && typeof key === "string" && isFamily(key)) {
      return eachCase(b, makeLaw(b, key, args), (made) => draw(b, made as Law, object));
    }
    if (isArray(object) && typeof key === "string") {
      return callArrayMethod(lowering, object, key, args);
    }
    return lowering.call(readProperty(lowering, object, key), args, object);
  });
}
