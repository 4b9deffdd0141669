import type * as ES from "estree";
import type { Analysis } from "../analysis/analyse";
import type { Closed } from "../analysis/outer";
import { textOf } from "../../closure/parse";
import { NO_RNG } from "../run/inputs";
import type { Site } from "../site";
import { directExit, generalExit, type Exit } from "./exits";
import { Loads } from "./loads";
import { drawNormals, normalsOf } from "./normals";
import { Printer } from "./printer";
import type { Program } from "./program";
import { Setup } from "./setup";

/** A site whose function can be written into a loop. */
export interface Inlinable {
  readonly site: Site;
  readonly analysis: Analysis;
  readonly closed: Closed;
}

/**
 * A component as statements for particle `$i`. They expect `$block`, its fields, `$now`, `$next`,
 * `$rng` and the site's environment to be in scope.
 */
export interface Fragment {
  readonly setup: Setup["lines"];
  readonly body: string;
}

/** The globals that generated statements use from inside a component's own scope. */
const RESERVED = /^(\$.*|Math|Object|NaN|Infinity|undefined|arguments)$/;

/** Why a function's body cannot stand inside a loop: a phrase to follow "it". */
export function whyNotInlinable({ parsed }: Analysis): string | undefined {
  const { node, parents, scopes } = parsed;
  if (node.async || node.generator) return "is async or a generator";
  const [first, second, ...more] = node.params;
  const plain =
    (!first || /^(Identifier|ObjectPattern)$/.test(first.type)) &&
    (!second || second.type === "Identifier");
  if (!plain || more.length > 0) return "has a parameter list other than (v, rng)";
  for (const it of parents.keys()) {
    if (it.type === "VariableDeclaration" && it.kind === "var") return "declares a var";
    if (it.type === "LabeledStatement" && RESERVED.test(it.label.name))
      return `has the label ${it.label.name}`;
  }
  for (const { name, defs, references } of scopes.scopes.flatMap((scope) => scope.variables)) {
    const own = defs[0]?.type === "FunctionName" && defs[0].node === node;
    if (own ? references.length > 0 : RESERVED.test(name) && defs.length + references.length > 0) {
      return own ? "calls itself" : `uses the name ${name}`;
    }
  }
  return undefined;
}

/** An exit for each returned expression, and under the body itself one for running off its end. */
function exitsOf({ site, analysis, closed }: Inlinable): Map<ES.Node, Exit> {
  const { parsed, returns } = analysis;
  const { body } = parsed.node;
  // A direct exit checks a distribution's arguments after the body, where no `catch` could see it.
  const catches = [...parsed.parents.keys()].some((it) => it.type === "TryStatement");
  const exits = new Map<ES.Node, Exit>();
  for (const node of returns.values) {
    if (node.type === "ReturnStatement") exits.set(node, generalExit(site));
    else
      exits.set(
        node,
        (!catches && directExit(site, analysis, closed, node)) || generalExit(site, node),
      );
  }
  if (body.type === "BlockStatement" && body.body.at(-1)?.type !== "ReturnStatement") {
    exits.set(body, generalExit(site));
  }
  return exits;
}

/**
 * `target(j, setup)` is the place of column `j` of the result, and `env` names the site's
 * `Environment`. `held` names the variables that hold the states, if they are not in `$x`.
 */
export function fragmentOf(
  inlinable: Inlinable,
  program: Program,
  env: string,
  target: (j: number, setup: Setup) => string,
  held?: readonly string[],
): Fragment {
  const { site, analysis, closed } = inlinable;
  const { parsed, inputs, returns } = analysis;
  const { body, params } = parsed.node;
  const setup = new Setup(program);
  const exits = exitsOf(inlinable);

  const dropped = [...exits.values()].map((exit) => exit.spread);
  const whole =
    inputs.whole ||
    [...inputs.spreads].some((spread) => !dropped.includes(spread)) ||
    [...inputs.written].some((name) => !site.scope.has(name));
  const loads = new Loads(site, analysis, { program, setup, env, held });
  const printer = new Printer({
    analysis,
    closed,
    program,
    setup,
    loads: whole ? undefined : loads,
  });

  const calls = site.random ? normalsOf(analysis) : [];
  const normals = drawNormals(calls.length, program);
  for (const call of calls) {
    printer.replaced.set(call, () => normals.call(call.arguments.map(printer.print)));
  }

  const [label, way] = [program.fresh("body"), program.fresh("way")];
  const ways = [...exits.keys()];
  const values = [...exits.values()].map((exit) => exit.operands.map(() => program.fresh("value")));
  const leave = (node: ES.Node): string => {
    if (node.type === "ConditionalExpression") {
      return `if (${printer.print(node.test)}) ${leave(node.consequent)} else ${leave(node.alternate)}`;
    }
    const w = ways.indexOf(node);
    const { operands } = exits.get(node) as Exit;
    const assignments = operands.map((it, k) => `${values[w][k]} = (${printer.print(it)});`);
    return [
      "{",
      ...assignments,
      ...(ways.length > 1 ? [`${way} = ${w};`] : []),
      `break ${label};`,
      "}",
    ].join("\n");
  };
  for (const it of returns.statements) printer.replaced.set(it, () => leave(it.argument ?? it));

  const [v, rng] = params;
  const head: string[] = [];
  if (v && whole) head.push(`let ${printer.print(v)} = ${loads.object()};`);
  else if (v?.type === "ObjectPattern") head.push(`let ${printer.takeApart(v, loads)};`);
  if (rng)
    head.push(
      `let ${textOf(parsed, rng)} = ${site.random ? "$rng" : program.use("noRng", NO_RNG)};`,
    );
  const statements = body.type === "BlockStatement" ? [printer.print(body)] : [];
  if (statements.length === 0 || exits.has(body)) statements.push(leave(body));

  const output = { program, setup, env, target: (j: number) => target(j, setup) };
  const endings = [...exits.values()].map((exit, w) => exit.finish(values[w], output).join("\n"));
  const variables = [...values.flat(), ...(ways.length > 1 ? [way] : [])];
  const lines = [
    ...loads.lines,
    ...(calls.length > 0 ? normals.lines : []),
    ...(variables.length > 0 ? [`let ${variables.map((name) => `${name} = 0`).join(", ")};`] : []),
    `${label}: {`,
    ...head,
    ...statements,
    "}",
    ways.length > 1
      ? endings.map((it, w) => `if (${way} === ${w}) {\n${it}\n}`).join(" else ")
      : endings[0],
  ];
  return { setup: setup.lines, body: lines.join("\n") };
}
