// Which objects each expression of a function and its helpers may be, whatever the order of the
// statements (Andersen 1994). It shows that a write to `S[i]` cannot reach an outer `contacts`.
import { types } from "node:util";
import type * as ES from "estree";
import { isOwn } from "../values/shape";
import { isObject } from "../values/well-known";
import type { Bindings, Capturer } from "./capture";
import {
  isFunctionNode,
  parseFunction,
  staticKey,
  type ParsedFunction,
  variableOf,
  propertyKey,
} from "./parse";
import { writesOf } from "./writes";

type Things = Set<Thing>;
/** A member's name; undefined for one that is not known beforehand. */
type Key = string | undefined;

/** All the objects that one place in the code makes. A function has its code too. */
class Made {
  readonly members = new Map<Key, Things>();
  constructor(readonly code?: { readonly node: ES.Function; readonly text: Text }) {}
}

/** Some objects from outside, which lie `depth` members below a variable. */
class Outer {
  readonly members = new Map<Key, Outer | undefined>();
  constructor(
    readonly objects: readonly object[],
    readonly depth: number,
  ) {}
}

type Thing = Made | Outer;

/** An outer function, with what each of its variables, places and inner functions may hold. */
interface Text {
  readonly parsed: ParsedFunction;
  readonly bindings: Bindings;
  readonly held: Map<unknown, Things>;
  readonly made: Map<unknown, Made>;
}

const CANNOT_TELL = new Error("cannot tell");
const DEEPEST = 12;
const NOTHING: Things = new Set();

const GIVES_NUMBER =
  /^(some|every|forEach|includes|has|join|push|unshift|(last)?[iI]ndexOf|find(Last)?Index)$/;
const GIVES_ELEMENT = /^(at|find|findLast|pop|shift|get)$/;
const GIVES_RECEIVER = /^(fill|sort|reverse|copyWithin|subarray|set|add)$/;
const GIVES_COPY =
  /^(slice|splice|filter|concat|with|to[A-Z]\w+|keys|values|of|from|\w*Array|Map|Set|structuredClone|eulerMultinomial|multinomial|dirichlet|mvNormal)$/;
const STORES = /^(push|unshift|splice|fill|set|add)$/;

const union = (...sets: Things[]): Things => new Set(sets.flatMap((set) => [...set]));

function membersOf(object: object, key: Key): unknown[] {
  if (ArrayBuffer.isView(object)) return [];
  if (types.isMap(object) || types.isSet(object)) return key ? [] : [...object.entries()].flat();
  return key === undefined
    ? Object.values(object)
    : [Object.getOwnPropertyDescriptor(object, key)?.value];
}

class Analysis {
  private readonly texts = new Map<object, Text>();
  private readonly outers = new Map<object, Outer>();
  private hasGrown = false;

  constructor(private readonly capture: Capturer) {}

  writesOuter(entry: object): boolean {
    const given = new Made();
    given.members.set(undefined, new Set([given]));
    do {
      this.hasGrown = false;
      this.callOuter(entry, new Array(4).fill(new Set([given])));
      for (const text of this.texts.values())
        for (const node of text.parsed.parents.keys()) this.visit(text, node);
    } while (this.hasGrown);

    return [...this.texts.values()].some((text) =>
      writesOf(text.parsed).some(({ kind, target, method }) => {
        if (!target) return true;
        if (kind === "assignment" && target.type !== "MemberExpression") return false;
        // `helpers.add(…)` only looks like a call of a built-in writer.
        if (method && [...this.value(text, method)].some((it) => it instanceof Outer)) return false;
        const object = kind === "call" ? target : (target as ES.MemberExpression).object;
        return [...this.value(text, object)].some((thing) => thing instanceof Outer);
      }),
    );
  }

  private add<K>(sets: Map<K, Things>, key: K, things: Things): Things {
    const set = sets.get(key) ?? new Set();
    sets.set(key, set);
    const { size } = set;
    for (const thing of things) set.add(thing);
    this.hasGrown ||= set.size > size;
    return set;
  }

  private make(text: Text, place: unknown, contents: Things): Things {
    const made = text.made.get(place) ?? new Made();
    text.made.set(place, made);
    this.add(made.members, undefined, contents);
    return new Set([made]);
  }

  private read(things: Things, key?: Key): Things {
    const found: Things = new Set();
    for (const thing of things) {
      if (thing instanceof Made) {
        for (const [name, set] of thing.members) {
          if (key === undefined || name === undefined || name === key)
            set.forEach((it) => found.add(it));
        }
        continue;
      }
      if (thing.depth > DEEPEST) throw CANNOT_TELL;
      if (!thing.members.has(key)) {
        const objects = [...new Set(thing.objects.flatMap((it) => membersOf(it, key)))].filter(
          isObject,
        );
        const changeable = objects.filter((it) => !isOwn(it));
        thing.members.set(
          key,
          changeable.length > 0 ? new Outer(changeable, thing.depth + 1) : undefined,
        );
      }
      const member = thing.members.get(key);
      if (member) found.add(member);
    }
    return found;
  }

  private store(objects: Things, key: Key, things: Things): void {
    for (const object of objects) if (object instanceof Made) this.add(object.members, key, things);
  }

  private bind(text: Text, pattern: ES.Node | null, things: Things): void {
    const { parsed, held } = text;
    // The commonest case by far is a number, but a pattern may still hold defaults.
    if (things.size === 0 && pattern?.type === "Identifier") return;
    switch (pattern?.type) {
      case "Identifier":
        return void this.add(held, variableOf(parsed, pattern), things);
      case "MemberExpression":
        return this.store(this.value(text, pattern.object), staticKey(pattern), things);
      case "AssignmentPattern":
        return this.bind(text, pattern.left, union(things, this.value(text, pattern.right)));
      case "VariableDeclaration":
        return this.bind(text, pattern.declarations[0].id, things);
      case "RestElement":
        return this.bind(text, pattern.argument, this.make(text, pattern, things));
      case "ArrayPattern":
        return pattern.elements.forEach((it) =>
          this.bind(text, it, this.items(text, pattern, things)),
        );
      case "ObjectPattern":
        return pattern.properties.forEach((it) =>
          it.type === "Property"
            ? this.bind(text, it.value, this.read(things, propertyKey(it)))
            : this.bind(text, it, this.read(things)),
        );
    }
  }

  /** What iterating gives: the elements, or for a `Map`, pairs that hold them. */
  private items(text: Text, place: ES.Node, things: Things): Things {
    const elements = this.read(things);
    const hasMap = [...things].some((it) => it instanceof Outer && it.objects.some(types.isMap));
    return hasMap ? union(elements, this.make(text, place.range, elements)) : elements;
  }

  private enter(text: Text, node: ES.Function, args: readonly Things[], rest: Things): Things {
    if (node.async || node.generator) throw CANNOT_TELL;
    node.params.forEach((param, p) =>
      this.bind(
        text,
        param,
        param.type === "RestElement"
          ? union(rest, ...args.slice(p))
          : union(rest, args[p] ?? NOTHING),
      ),
    );
    return this.add(text.held, node, NOTHING);
  }

  private callOuter(fn: object, args: readonly Things[], rest = NOTHING): Things {
    let text = this.texts.get(fn);
    if (!text) {
      const { source, bindings } = this.capture(fn);
      const parsed = parseFunction(source);
      if (!parsed) throw CANNOT_TELL;
      this.texts.set(fn, (text = { parsed, bindings, held: new Map(), made: new Map() }));
      this.hasGrown = true;
    }
    return this.enter(text, text.parsed.node, args, rest);
  }

  /** Calls whichever of some things are the user's functions. `rest` may be any of the arguments. */
  private call(callees: Things, args: readonly Things[], rest = NOTHING): Things {
    const results = [...callees].flatMap((callee) => {
      if (callee instanceof Made)
        return callee.code ? this.enter(callee.code.text, callee.code.node, args, rest) : [];
      return callee.objects
        .filter((it) => typeof it === "function")
        .map((fn) => this.callOuter(fn, args, rest));
    });
    return union(...results);
  }

  /** What a standard function or method of this name does with objects. */
  private builtin(
    text: Text,
    node: ES.Node,
    name: string,
    self: Things,
    args: readonly Things[],
  ): Things {
    const [first = NOTHING, second = NOTHING] = args;
    const fresh = (contents: Things): Things => this.make(text, node, contents);
    const elements = self.size === 0 ? this.items(text, node, first) : this.read(self);
    const given = union(...args);
    if (/^reduce/.test(name)) {
      const sum = this.add(text.held, node.range, args.length > 1 ? second : elements);
      return this.add(text.held, node.range, this.call(first, [sum, elements, NOTHING, self]));
    }
    const returned = this.call(given, [
      elements,
      /^(sort|toSorted|forEach)$/.test(name) ? elements : NOTHING,
      self,
    ]);
    if (STORES.test(name)) this.store(self, undefined, given);
    if (name === "assign")
      return (this.store(first, undefined, this.read(union(...args.slice(1)))), first);
    if (name === "map" || (name === "from" && args.length > 1)) return fresh(returned);
    if (name === "flatMap") return fresh(union(returned, this.read(returned)));
    if (name === "entries")
      return fresh(this.make(text, node.type + node.range, union(elements, this.read(given))));
    if (name === "fromEntries") return fresh(this.read(this.items(text, node, first)));
    if (GIVES_NUMBER.test(name)) return NOTHING;
    if (GIVES_ELEMENT.test(name)) return elements;
    if (GIVES_RECEIVER.test(name)) return self;
    const inside = union(elements, given, this.read(given));
    if (/^(Map|Set|flat)$/.test(name))
      this.store(fresh(inside), undefined, this.read(this.read(fresh(inside))));
    if (name === "flat" || GIVES_COPY.test(name)) return fresh(inside);
    return union(fresh(inside), self, inside, returned);
  }

  private callAt(text: Text, node: ES.CallExpression): Things {
    const callee =
      node.callee.type === "SequenceExpression"
        ? (node.callee.expressions.at(-1) as ES.Node)
        : node.callee;
    const args = node.arguments.map((arg) => this.value(text, arg));
    const rest = node.arguments.some(({ type }) => type === "SpreadElement")
      ? union(...args)
      : NOTHING;
    const callees = this.value(text, callee);
    const results = this.call(callees, args, rest);
    if (callee.type !== "MemberExpression") {
      const name =
        callee.type === "Identifier" && !text.parsed.references.get(callee)?.resolved
          ? callee.name
          : "";
      return callees.size > 0 ? results : this.builtin(text, node, name, NOTHING, args);
    }
    const owners = this.value(text, callee.object);
    const others = new Set(
      [...owners].filter(
        (it) => it instanceof Made || this.read(new Set([it]), staticKey(callee)).size === 0,
      ),
    );
    if (owners.size > 0 && others.size === 0) return results;
    if (callee.object.type === "Identifier" && callee.object.name === "Math" && owners.size === 0)
      return NOTHING;
    return union(
      results,
      this.builtin(
        text,
        node,
        staticKey(callee) ?? "",
        others,
        args.map((arg) => union(arg, rest)),
      ),
    );
  }

  private function(text: Text, node: ES.Function): Things {
    if (!text.made.has(node)) text.made.set(node, new Made({ node, text }));
    return new Set([text.made.get(node) as Made]);
  }

  private value(text: Text, node: ES.Node | null | undefined): Things {
    const value = (part: ES.Node | null): Things => this.value(text, part);
    if (node && isFunctionNode(node)) return this.function(text, node);
    switch (node?.type) {
      case "Identifier": {
        const variable = text.parsed.references.get(node)?.resolved;
        if (variable) return text.held.get(variable) ?? NOTHING;
        const object = text.bindings[node.name];
        if (!isObject(object) || isOwn(object)) return NOTHING;
        if (!this.outers.has(object)) this.outers.set(object, new Outer([object], 0));
        return new Set([this.outers.get(object) as Outer]);
      }
      case "MemberExpression":
        return this.read(value(node.object), staticKey(node));
      case "ArrayExpression":
        return this.make(text, node, union(...node.elements.map(value)));
      case "ObjectExpression": {
        const made = this.make(text, node, NOTHING);
        for (const it of node.properties) {
          if (it.type === "Property") this.store(made, propertyKey(it), value(it.value));
          else this.store(made, undefined, value(it));
        }
        return made;
      }
      case "SpreadElement":
        return this.items(text, node, value(node.argument));
      case "ChainExpression":
        return value(node.expression);
      case "ConditionalExpression":
        return union(value(node.consequent), value(node.alternate));
      case "LogicalExpression":
      case "AssignmentExpression":
        return union(node.operator === "=" ? NOTHING : value(node.left), value(node.right));
      case "SequenceExpression":
        return value(node.expressions[node.expressions.length - 1]);
      case "CallExpression":
      case "NewExpression":
        return text.held.get(node) ?? NOTHING;
      default:
        return NOTHING;
    }
  }

  private visit(text: Text, node: ES.Node): void {
    if (/^(This|TaggedTemplate|Class|Catch)/.test(node.type)) throw CANNOT_TELL;
    if (node.type === "Identifier" && node.name === "arguments") throw CANNOT_TELL;
    if (node.type === "Property" && (node.kind !== "init" || propertyKey(node) === "__proto__"))
      throw CANNOT_TELL;
    if (isFunctionNode(node)) {
      if (node.type !== "ArrowFunctionExpression")
        this.bind(text, node.id ?? null, this.function(text, node));
      this.add(text.held, node, this.value(text, node.body));
    }
    switch (node.type) {
      case "VariableDeclarator":
        return this.bind(text, node.id, this.value(text, node.init));
      case "AssignmentExpression":
        return this.bind(text, node.left, this.value(text, node.right));
      case "ForOfStatement":
        return this.bind(text, node.left, this.items(text, node, this.value(text, node.right)));
      case "CallExpression":
      case "NewExpression":
        return void this.add(text.held, node, this.callAt(text, node));
      case "ReturnStatement": {
        let owner: ES.Node = node;
        while (!isFunctionNode(owner)) owner = text.parsed.parents.get(owner) as ES.Node;
        this.add(text.held, owner, this.value(text, node.argument));
      }
    }
  }
}

/** False only if no write, in a function or in any helper that it calls, can reach an outer object. */
export function mayWriteThroughAlias(entry: object, capture: Capturer): boolean {
  try {
    return new Analysis(capture).writesOuter(entry);
  } catch (error) {
    if (error === CANNOT_TELL) return true;
    throw error;
  }
}
