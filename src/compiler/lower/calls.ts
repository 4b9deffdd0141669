import type { Variable } from "eslint-scope";
import type * as ES from "estree";
import { closureOf } from "../../closure/closure";
import { parseFunction, type ParsedFunction } from "../../closure/parse";
import { dist } from "../../random/dist";
import { isJointName } from "../../random/joint/families";
import { wellKnownAs } from "../../values/well-known";
import { callArrayMethod } from "./array-methods";
import { builtinFunction, builtinMethod } from "./builtins";
import { eachOption } from "./choose";
import { draw, familyOf, isFamily, isLaw, lawOf, makeLaw, moment, score } from "./distributions";
import { callJoint, isJointLaw, jointFamilyOf, makeJoint, readJoint } from "./joint";
import { collapse, expectIterable, makeList, spread } from "./lists";
import { expectObject, getMember, hasMember, keyOf } from "./members";
import { bindPattern } from "./patterns";
import { Origin, Scope, type Lowering } from "./scope";
import {
  makeTruncated,
  truncatedMoment,
  cumulative,
  drawTruncated,
  scoreTruncated,
} from "./truncation";
import { Unsupported } from "./unsupported";
import {
  Fields,
  Lambda,
  Stream,
  Union,
  isArray,
  nounOf,
  typeOf,
  type Law,
  type Value,
} from "./values";

/** Calls are written out, so recursion must end within this depth whatever the inputs are. */
const DEEPEST = 100;

const SCRATCH_REMEDY = "If that is only scratch space, make it inside the function.";

const lambdas = new WeakMap<object, Lambda>();
const ours = new Map<string, Lambda>();

function lambdaOf(source: string, bindings: Origin["bindings"], isOurs: boolean): Lambda {
  const parsed = parseFunction(source) as ParsedFunction;
  return new Lambda(parsed.node, new Scope(new Origin(parsed, bindings, isOurs)));
}

/** One of our own functions, which has no outer values. */
export function ownLambda(fn: object): Lambda {
  const source = String(fn);
  if (!ours.has(source)) ours.set(source, lambdaOf(source, {}, true));
  return ours.get(source) as Lambda;
}

/** A function from outside the one that is being lowered, taken apart. */
function outerLambda(fn: object): Lambda {
  let lambda = lambdas.get(fn);
  if (lambda) return lambda;
  const path = wellKnownAs(fn)?.path;
  if (path === "Math.random") {
    throw new Unsupported("no seed controls Math.random", "Use rng.uniform().");
  }
  if (path) {
    const remedy = path.startsWith("console.")
      ? "Take the call out once the model works."
      : undefined;
    throw new Unsupported(`it calls ${path}`, remedy);
  }
  const closure = closureOf(fn);
  if ("obstacle" in closure) {
    const { name } = fn as { name?: string };
    throw new Unsupported(
      `${name ? `the function ${name}` : "it"} ${closure.obstacle}`,
      /^(may change|changes|assigns)/.test(closure.obstacle) ? SCRATCH_REMEDY : undefined,
    );
  }
  lambdas.set(fn, (lambda = lambdaOf(closure.source, closure.bindings, false)));
  return lambda;
}

const hoisted = new WeakMap<ES.Function, Variable[]>();

/** The variables that a function declares with `var`. */
function varsOf({ node, scope }: Lambda): Variable[] {
  if (!hoisted.has(node)) {
    const { variables = [] } = scope.origin.parsed.scopes.acquire(node, true) ?? {};
    const isVar = ({ defs }: Variable): boolean =>
      defs.some((def) => def.type === "Variable" && def.parent.kind === "var");
    hoisted.set(node, variables.filter(isVar));
  }
  return hoisted.get(node) as Variable[];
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
  if (lowering.depth > DEEPEST) {
    throw new Unsupported("it calls itself to no fixed depth", "Write the recursion as a loop.");
  }

  const scope = lambda.scope.child();
  if (node.type !== "ArrowFunctionExpression") scope.declare("this", b.cell(self));
  if (node.type === "FunctionExpression" && node.id) {
    scope.declare(scope.origin.variables.get(node.id) as Variable, b.cell(lambda));
  }
  for (const variable of varsOf(lambda)) scope.declare(variable, b.cell(undefined));
  lowering.depth++;
  try {
    node.params.forEach((param, p) => {
      if (param.type !== "RestElement") bindPattern(lowering, param, args[p], scope, "declare");
      else bindPattern(lowering, param.argument, makeList(b, args.slice(p)), scope, "declare");
    });
    if (node.body.type !== "BlockStatement") return lowering.evaluate(node.body, scope);
    const result = b.cell(undefined);
    scope.declare("result", result);
    b.block((target) => lowering.execute(node.body, scope.withTarget(target, "return")));
    return result.value;
  } finally {
    lowering.depth--;
  }
}

export function callValue(
  lowering: Lowering,
  callees: Value,
  args: readonly Value[],
  self: Value,
): Value {
  const { b } = lowering;
  return eachOption(b, callees, (callee) => {
    if (callee instanceof Lambda) return callLambda(lowering, callee, args, self);
    if (typeof callee !== "function") {
      return b.fail(() => new TypeError(`${nounOf(callee)} is not a function`));
    }
    const family = familyOf(callee);
    if (family) return makeLaw(lowering, family, args);
    const joint = jointFamilyOf(callee);
    if (joint) return makeJoint(lowering, joint, args);
    if (callee === dist.truncated) return makeTruncated(lowering, args);
    const builtin = builtinFunction(callee, self);
    return builtin
      ? builtin(lowering, args)
      : callLambda(lowering, outerLambda(callee), args, self);
  });
}

/** `object[key]`, where the object may be a distribution or `rng`. */
export function readProperty(lowering: Lowering, objects: Value, key: Value): Value {
  const { b } = lowering;
  const isSpecial = (object: Value): boolean => object instanceof Stream || isLaw(object);
  if (!(objects instanceof Union ? objects.options.some(isSpecial) : isSpecial(objects))) {
    return getMember(lowering, objects, key);
  }
  return eachOption(b, objects, (object) => {
    if (object instanceof Stream && object.refusal) b.fail(object.refusal);
    if (isJointLaw(object)) return readJoint(lowering, object, keyOf(key));
    const law = lawOf(object);
    if (!law) return getMember(lowering, object, key);
    const name = keyOf(key);
    if (law.bounds && (name === "mean" || name === "variance"))
      return truncatedMoment(b, law, name);
    return moment(lowering, law, name);
  });
}

function callOn(lowering: Lowering, object: Value, name: string, args: readonly Value[]): Value {
  const { b } = lowering;
  if (isJointLaw(object)) return callJoint(lowering, object, name, args[0]);
  const law = lawOf(object);
  if (law && (name === "cdf" || name === "quantile")) return cumulative(b, law, name, args[0]);
  if (law?.bounds && name === "sample")
    return eachOption(b, args[0], (rng) => drawTruncated(b, law, rng));
  if (law?.bounds && name === "logDensity") return scoreTruncated(lowering, law, args[0]);
  if (law && name === "sample") return eachOption(b, args[0], (rng) => draw(b, law, rng));
  if (law && name === "logDensity") return score(lowering, law, args[0]);
  if (object instanceof Stream && !object.refusal && isFamily(name)) {
    return eachOption(b, makeLaw(lowering, name, args), (made) => draw(b, made as Law, object));
  }
  if (object instanceof Stream && !object.refusal && isJointName(name)) {
    return callMethod(lowering, makeJoint(lowering, name, args), "sample", [object]);
  }
  if (isArray(object) && !/^\d/.test(name)) return callArrayMethod(lowering, object, name, args);
  if (typeOf(object) === "function" && name === "call") {
    return lowering.call(object, args.slice(1), args[0]);
  }
  if (typeOf(object) === "function" && name === "apply") {
    return lowering.call(object, spread(lowering, expectIterable(lowering, args[1])), args[0]);
  }
  if (object instanceof Fields && name === "hasOwnProperty" && !object.cells.has(name)) {
    return hasMember(lowering, object, args[0]);
  }
  const builtin = builtinMethod(object, name);
  return builtin
    ? builtin(lowering, args)
    : lowering.call(lowering.read(object, name), args, object);
}

/** `object[key](...args)`. */
export function callMethod(
  lowering: Lowering,
  objects: Value,
  keys: Value,
  args: readonly Value[],
): Value {
  const { b } = lowering;
  return eachOption(b, collapse(lowering, expectObject(b, objects, keys)), (object) =>
    eachOption(b, keys, (key) =>
      typeof key === "string"
        ? callOn(lowering, object, key, args)
        : lowering.call(lowering.read(object, key), args, object),
    ),
  );
}
