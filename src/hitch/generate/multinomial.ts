import type * as ES from "estree";
import { eulerMultinomialInto } from "../../random/rng";
import { isTarget, variableOf } from "../analysis/inputs";
import { rngFunction } from "../analysis/outer";
import { staticKey, type ParsedFunction } from "../../closure/parse";
import type { Program } from "./program";

/** A declaration of the counts of `rng.eulerMultinomial(size, [a, b], dt)` that needs no array. */
export interface Multinomial {
  readonly rng: ES.Node;
  readonly size: ES.Node;
  readonly rates: readonly ES.Node[];
  readonly dt: ES.Node;
  /** The variables that it declares, each with the route whose count it takes. */
  readonly targets: readonly (readonly [ES.Node, number])[];
  /** For `const moved = …`, each `moved[0]` with its route. */
  readonly uses: readonly (readonly [ES.Node, number])[];
}

export function multinomialOf(
  parsed: ParsedFunction,
  { id, init }: ES.VariableDeclarator,
): Multinomial | undefined {
  const call = init?.type === "MemberExpression" ? init.object : init;
  if (call?.type !== "CallExpression" || rngFunction(parsed, call.callee) !== "eulerMultinomial")
    return undefined;
  const [size, list, dt] = call.arguments;
  if (call.arguments.length !== 3 || list.type !== "ArrayExpression") return undefined;
  if ([size, dt, ...list.elements].some((it) => !it || it.type === "SpreadElement"))
    return undefined;
  const rates = list.elements as ES.Node[];
  const draw = { rng: (call.callee as ES.MemberExpression).object, size, rates, dt };
  const routeOf = (member: ES.Node | undefined): number =>
    member?.type === "MemberExpression" && !member.optional && !isTarget(parsed, member)
      ? rates.findIndex((_, r) => String(r) === staticKey(member))
      : -1;

  if (init !== call) {
    const route = routeOf(init ?? undefined);
    return route < 0 ? undefined : { ...draw, targets: [[id, route]], uses: [] };
  }
  if (id.type === "ArrayPattern") {
    const plain = id.elements.every(
      (it, r) => !it || (it.type === "Identifier" && r < rates.length),
    );
    const targets = id.elements.flatMap((it, r) => (it ? [[it, r] as const] : []));
    return plain ? { ...draw, targets, uses: [] } : undefined;
  }
  if (id.type !== "Identifier") return undefined;
  const uses = (variableOf(parsed, id)?.references ?? [])
    .filter((use) => !use.init)
    .map((use) => parsed.parents.get(use.identifier as ES.Node) as ES.Node)
    .map((member) => [member, routeOf(member)] as const);
  const deleted = uses.some(
    ([member]) => (parsed.parents.get(member) as ES.UnaryExpression).operator === "delete",
  );
  return deleted || uses.some(([, route]) => route < 0)
    ? undefined
    : { ...draw, targets: [], uses };
}

/** The declarators that make the draw and leave each route's count in `counts`. */
export function drawMultinomial(
  { rng, size, rates, dt, targets }: Multinomial,
  counts: readonly string[],
  program: Program,
  print: (node: ES.Node) => string,
): string {
  const [n, ...rest] = [size, ...rates, dt].map(() => program.fresh("arg"));
  const args = [size, ...rates, dt].map((node, a) => `${[n, ...rest][a]} = (${print(node)})`);
  const [given, taken] = [
    program.scratch("rates", rates.length),
    program.scratch("counts", rates.length),
  ];
  const draw = [
    ...rates.map((_, r) => `${given}[${r}] = typeof ${rest[r]} === "number" ? ${rest[r]} : NaN`),
    `${program.use("eulerMultinomial", eulerMultinomialInto)}(${print(rng)}, ${n}, ${given}, ${rest.at(-1)}, ${taken})`,
  ];
  return [
    ...args,
    `${program.fresh("drawn")} = (${draw.join(", ")})`,
    ...counts.map((count, r) => `${count} = ${taken}[${r}]`),
    ...targets.map(([target, route]) => `${print(target)} = ${counts[route]}`),
  ].join(",\n");
}
