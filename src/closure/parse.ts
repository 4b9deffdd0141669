import type * as Acorn from "acorn";
import type { Reference, ScopeManager, Variable } from "eslint-scope";
import type * as ES from "estree";
import { lazyModule } from "../base/lazy";

const acorn = lazyModule<typeof import("acorn")>("acorn");
const eslintScope = lazyModule<typeof import("eslint-scope")>("eslint-scope");

export type FunctionNode = ES.ArrowFunctionExpression | ES.FunctionExpression;

/** A function's syntax. It is cached and shared, so nothing may change it. */
export interface ParsedFunction {
  /** The function as an expression (a method is rewritten as one). Ranges index this text. */
  readonly source: string;
  readonly node: FunctionNode;
  readonly scopes: ScopeManager;
  /** Every node in source order, with its parent. The function itself has none. */
  readonly parents: ReadonlyMap<ES.Node, ES.Node | undefined>;
  /** Every use of a variable. Those of outer variables are not `resolved`. */
  readonly references: ReadonlyMap<ES.Node, Reference>;
  /** The uses of outer variables and globals. */
  readonly free: readonly ES.Identifier[];
}

// As a module, so that only strict code parses: copies of a function run in strict mode.
const OPTIONS = { ecmaVersion: "latest", sourceType: "module", ranges: true } as const;
const CACHE_SIZE = 1000;
const cache = new Map<string, ParsedFunction | undefined>();

/** The syntax of an arrow, a function or a method; `undefined` for any other text. */
export function parseFunction(source: string): ParsedFunction | undefined {
  if (cache.has(source)) return cache.get(source);
  const parsed = parseExpression(source) ?? parseMethod(source);
  if (cache.size >= CACHE_SIZE) cache.clear();
  cache.set(source, parsed);
  if (parsed) cache.set(parsed.source, parsed);
  return parsed;
}

export function sourceOf(fn: object): string {
  return Function.prototype.toString.call(fn);
}

export function isFunctionNode(node: ES.Node): node is ES.Function {
  return /^(ArrowFunctionExpression|FunctionExpression|FunctionDeclaration)$/.test(node.type);
}

/** The text of one node. */
export function textOf({ source }: ParsedFunction, node: ES.Node): string {
  return source.slice(...(node.range as [number, number]));
}

/** The `b` of `a.b` or `a["b"]`; `undefined` when it is only known at run time. */
export function staticKey({ computed, property }: ES.MemberExpression): string | undefined {
  if (!computed) return property.type === "Identifier" ? property.name : undefined;
  return property.type === "Literal" ? String(property.value) : undefined;
}

/** The key of a property, if it is known before the run. */
export function propertyKey({
  computed,
  key,
}: ES.Property | ES.AssignmentProperty): string | undefined {
  if (key.type === "Literal") return String(key.value);
  return !computed && key.type === "Identifier" ? key.name : undefined;
}

/** The variable that an identifier uses or declares. */
export function variableOf(parsed: ParsedFunction, id: ES.Node): Variable | undefined {
  const declares = (variable: Variable): boolean => variable.identifiers.includes(id as never);
  const used = parsed.references.get(id);
  if (used) return used.resolved ?? undefined;
  return parsed.scopes.scopes.flatMap((scope) => scope.variables).find(declares);
}

function wholeExpression(source: string): Acorn.Expression | undefined {
  const parser = acorn();
  try {
    const node = parser.parseExpressionAt(source, 0, OPTIONS);
    return node.end === source.length ? node : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function parseMethod(source: string): ParsedFunction | undefined {
  const object = wholeExpression(`{${source}}`);
  const method = object?.type === "ObjectExpression" ? object.properties[0] : undefined;
  if (method?.type !== "Property" || method.value.type !== "FunctionExpression") return undefined;
  const { async, generator, start } = method.value;
  const head = `${async ? "async " : ""}function${generator ? "*" : ""} `;
  return parseExpression(head + source.slice(start - 1));
}

function parseExpression(source: string): ParsedFunction | undefined {
  const node = wholeExpression(source) as ES.Expression | undefined;
  if (node?.type !== "ArrowFunctionExpression" && node?.type !== "FunctionExpression") {
    return undefined;
  }
  const program: ES.Program = {
    type: "Program",
    sourceType: "module",
    body: [{ type: "ExpressionStatement", expression: node }],
    range: node.range,
  };
  const scopes = eslintScope().analyze(program, {
    ecmaVersion: 2022,
    sourceType: "module",
    ignoreEval: true,
  });
  const uses = scopes.scopes.flatMap((scope) => scope.references);
  const references = new Map(uses.map((use) => [use.identifier as ES.Node, use]));
  const parents = new Map<ES.Node, ES.Node | undefined>();
  noteParents(node, undefined, parents);
  const free = [...references.values()].filter((use) => !use.resolved);
  return {
    source,
    node,
    scopes,
    parents,
    references,
    free: free.map((use) => use.identifier as ES.Identifier),
  };
}

function noteParents(
  node: ES.Node,
  parent: ES.Node | undefined,
  parents: Map<ES.Node, ES.Node | undefined>,
): void {
  parents.set(node, parent);
  for (const child of Object.values(node).flat()) {
    if (typeof child?.type === "string") noteParents(child, node, parents);
  }
}
