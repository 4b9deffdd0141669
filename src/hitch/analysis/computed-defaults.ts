// Names that are computed and then given a default, as in v[`b${i}`] ?? 0. A function that is called
// cannot tell which of its expressions reads a name, so the rule goes by the name's form alone.
import type * as ES from "estree";
import { propertyKey, staticKey, variableOf, type ParsedFunction } from "../../closure/parse";
import { flowsOf } from "../../model/flows";
import type { Site } from "../site";
import { analyse } from "./analyse";
import { functionsOf } from "./reach";

const ANY = "[^]*";

const escaped = (text: string): string => text.replace(/[^\w]/g, "\\$&");

/** A pattern for the names that an expression can give; undefined unless it is seen to be text. */
function formOf(key: ES.Node): string | undefined {
  if (key.type === "Literal") return typeof key.value === "string" ? escaped(key.value) : undefined;
  if (key.type === "TemplateLiteral")
    return key.quasis.map(({ value }) => escaped(value.cooked ?? "")).join(ANY);
  if (key.type !== "BinaryExpression" || key.operator !== "+") return undefined;
  const sides = [key.left, key.right].map(formOf);
  return sides.some((side) => side !== undefined)
    ? sides.map((side) => side ?? ANY).join("")
    : undefined;
}

function defaultedForms(parsed: ParsedFunction, isComponent: boolean): string[] {
  return [...parsed.parents.keys()].flatMap((node) => {
    if (node.type !== "LogicalExpression" || node.operator !== "??") return [];
    const read = node.left.type === "ChainExpression" ? node.left.expression : node.left;
    if (read.type !== "MemberExpression" || staticKey(read) !== undefined) return [];
    const [first] = parsed.node.params;
    const isInputs =
      isComponent &&
      first?.type === "Identifier" &&
      read.object.type === "Identifier" &&
      variableOf(parsed, read.object) === variableOf(parsed, first);
    // Elsewhere, `a[i] ?? 0` is far more likely to read an array.
    return formOf(read.property) ?? (isInputs ? ANY : []);
  });
}

function speltNames({ parents }: ParsedFunction): string[] {
  return [...parents].flatMap(([node, parent]) => {
    if (node.type === "MemberExpression") return staticKey(node) ?? [];
    return node.type === "Property" && parent?.type === "ObjectPattern"
      ? (propertyKey(node) ?? [])
      : [];
  });
}

/** Tells whether a name that the model lacks reads as `undefined`. One that is spelt out never does. */
export function computedDefaults(site: Site): (name: string) => boolean {
  const functions = functionsOf(site);
  const rates = flowsOf(site.context.definition).map(({ rate }) => rate);
  const own = [site.component, ...rates].map((it) => analyse(it)?.parsed.source);
  const forms = functions.flatMap((parsed) => defaultedForms(parsed, own.includes(parsed.source)));
  if (forms.length === 0) return () => false;
  const pattern = new RegExp(`^(?:${forms.join("|")})$`);
  const spelt = new Set(functions.flatMap(speltNames));
  return (name) => pattern.test(name) && !spelt.has(name);
}
