import type * as ES from "estree";
import { staticKey, type ParsedFunction, propertyKey, variableOf } from "../../closure/parse";

/** How a component uses its first argument, `v`. */
export interface InputUse {
  /** The names that it is sure to need. */
  readonly required: ReadonlySet<string>;
  /** The names that it assigns to, as in `v.S -= 1`. */
  readonly written: ReadonlySet<string>;
  /** Each `v.name`, with the name. */
  readonly members: ReadonlyMap<ES.Node, string>;
  /** True if `v` is used in any other way, so that it has to exist as an object. */
  readonly whole: boolean;
  /** True if an object opens with `...v`. */
  readonly spread: boolean;
}

/** Whether an expression is assigned to, in any of the language's ways. */
function isTarget({ parents }: ParsedFunction, node: ES.Node): boolean {
  const parent = parents.get(node);
  switch (parent?.type) {
    case "AssignmentExpression":
    case "AssignmentPattern":
    case "ForInStatement":
    case "ForOfStatement":
      return parent.left === node;
    case "Property":
      return parent.value === node && parents.get(parent)?.type === "ObjectPattern";
    default:
      return /^(UpdateExpression|ArrayPattern|RestElement)$/.test(parent?.type ?? "");
  }
}

/** Whether a member is called or deleted, which takes the object that it belongs to. */
function needsOwner({ parents }: ParsedFunction, node: ES.Node): boolean {
  const parent = parents.get(node);
  if (parent?.type === "CallExpression") return parent.callee === node;
  if (parent?.type === "UnaryExpression") return parent.operator === "delete";
  return parent?.type === "TaggedTemplateExpression" || parent?.type === "ChainExpression";
}

export function inputUse(parsed: ParsedFunction): InputUse {
  const { node, parents } = parsed;
  const [required, optional, written] = [0, 1, 2].map(() => new Set<string>());
  const members = new Map<ES.Node, string>();
  let whole = false;
  let spread = false;
  let uncertain = false;

  const takeApart = (pattern: ES.ObjectPattern): void => {
    for (const property of pattern.properties) {
      const name = property.type === "Property" ? propertyKey(property) : undefined;
      if (property.type !== "Property" || name === undefined) whole = true;
      else if (property.value.type === "AssignmentPattern") {
        optional.add(name);
        whole = true;
      } else required.add(name);
    }
  };

  const noteUse = (id: ES.Node): void => {
    const parent = parents.get(id) as ES.Node;
    const owner = parents.get(parent);
    const name =
      parent.type === "MemberExpression" && parent.object === id ? staticKey(parent) : undefined;
    if (name !== undefined && !(name in Object.prototype && needsOwner(parsed, parent))) {
      members.set(parent, name);
      const hasDefault = owner?.type === "LogicalExpression" && owner.operator === "??";
      (isTarget(parsed, parent)
        ? written
        : hasDefault && owner.left === parent
          ? optional
          : required
      ).add(name);
      whole ||= hasDefault || needsOwner(parsed, parent);
    } else if (parent.type === "VariableDeclarator" && parent.id.type === "ObjectPattern") {
      takeApart(parent.id);
    } else if (owner?.type === "ObjectExpression" && parent.type === "SpreadElement") {
      // A `...v` that opens an object only hands the inputs back.
      whole ||= owner.properties[0] !== parent;
      spread = true;
    } else {
      whole = true;
      // After `"a" in v`, `Object.hasOwn(v, "a")` or `v = …`, the reading of `v.a` proves nothing.
      const callee = parent.type === "CallExpression" ? parent.callee : undefined;
      uncertain ||=
        name !== undefined || parent.type === "BinaryExpression" || isTarget(parsed, id);
      uncertain ||=
        callee?.type === "MemberExpression" && /^(hasOwn|assign)$/.test(staticKey(callee) ?? "");
    }
  };

  const [first] = node.params;
  if (first?.type === "ObjectPattern") takeApart(first);
  else if (first?.type === "Identifier") {
    for (const use of variableOf(parsed, first)?.references ?? [])
      noteUse(use.identifier as ES.Node);
  } else if (first) whole = true;

  if (uncertain) required.clear();
  for (const name of [...written, ...optional]) required.delete(name);
  return { required, written, members, whole, spread };
}
