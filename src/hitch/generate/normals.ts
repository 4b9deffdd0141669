import type * as ES from "estree";
import type { ParsedFunction } from "../../closure/parse";
import { scaleNormal } from "../../random/rng";
import { fillNormals } from "../../random/samplers/normal";
import type { Analysis } from "../analysis/analyse";
import { variableOf } from "../analysis/inputs";
import { rngFunction } from "../analysis/outer";
import type { Program } from "./program";

/** With fewer draws than this, V8 has room to inline each of them. */
const FEWEST = 3;

/** Nodes that, when they run, run each of their parts exactly once. */
const STRAIGHT =
  /^((Binary|Unary|Call|Object|Array|Sequence)Expression|Property|VariableDeclarat(or|ion)|(Return|Block)Statement)$/;

function runsOnce(parsed: ParsedFunction, node: ES.Node): boolean {
  const parent = parsed.parents.get(node) as ES.Node;
  if (parent === parsed.node) return node === parsed.node.body;
  // A call may not start a statement, where its parentheses could continue the line before.
  const straight =
    STRAIGHT.test(parent.type) ||
    (parent.type === "AssignmentExpression" && /^[-+*/]?=$/.test(parent.operator)) ||
    (parent.type === "ExpressionStatement" && node.type === "AssignmentExpression");
  return straight && runsOnce(parsed, parent);
}

/**
 * The calls of `rng.normal` in a component that draws nothing else and always makes them all. Their
 * variates can be drawn together beforehand, from the same bits. Empty for any other component.
 */
export function normalsOf({ parsed, returns }: Analysis): ES.SimpleCallExpression[] {
  const { params, body } = parsed.node;
  const last = body.type === "BlockStatement" ? body.body.at(-1) : undefined;
  if (!params[1] || returns.statements.some((statement) => statement !== last)) return [];
  const calls = (variableOf(parsed, params[1])?.references ?? []).map(({ identifier }) => {
    const member = parsed.parents.get(identifier as ES.Node) as ES.Node;
    const call = parsed.parents.get(member);
    if (call?.type !== "CallExpression" || call.callee !== member) return undefined;
    const plain = call.arguments.every((it, a) => a < 2 && it.type !== "SpreadElement");
    return plain && rngFunction(parsed, member) === "normal" && runsOnce(parsed, call)
      ? call
      : undefined;
  });
  return calls.length >= FEWEST && calls.every((call) => call !== undefined) ? calls : [];
}

/** The statements that draw a particle's variates, and what stands for a call, given its arguments. */
export function drawNormals(
  count: number,
  program: Program,
): { lines: string[]; call(args: readonly string[]): string } {
  const [normals, next] = [program.scratch("normals", count), program.fresh("next")];
  const lines = [
    `${program.use("fillNormals", fillNormals)}($rng.state, ${normals});`,
    `let ${next} = 0;`,
  ];
  return {
    lines,
    call([first = "0", second = "1"]) {
      const [mean, sd] = [program.fresh("mean"), program.fresh("sd")];
      lines.push(`let ${mean} = 0, ${sd} = 0;`);
      const z = `${normals}[${next}++]`;
      const usual = `typeof ${mean} === "number" && typeof ${sd} === "number" && ${sd} >= 0 && ${mean} - ${mean} === ${sd} - ${sd}`;
      const otherwise = `+${program.use("scaleNormal", scaleNormal)}(${z}, ${mean}, ${sd})`;
      return `(${mean} = (${first}), ${sd} = (${second}), ${usual} ? ${mean} + ${sd} * ${z} : ${otherwise})`;
    },
  };
}
