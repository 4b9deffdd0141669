import type * as ES from "estree";
import { binomialOfExp } from "../../random/rng";
import type { Analysis } from "../analysis/analyse";
import { mathFunction, outerValue, type Closed } from "../analysis/outer";
import { isScalar, pureOperands } from "../analysis/purity";
import { constantInit, reprint } from "../analysis/syntax";
import { textOf } from "../../closure/parse";
import { leavingOf } from "./leaving";
import type { Loads } from "./loads";
import { drawMultinomial, multinomialOf } from "./multinomial";
import { numberLiteral, type Program } from "./program";
import { EACH_CALL, type Invariant, type Level, type Setup } from "./setup";

export interface Surroundings {
  readonly analysis: Analysis;
  readonly closed: Closed;
  readonly program: Program;
  readonly setup: Setup;
  /** Absent when `v` exists as an object, and is read as written. */
  readonly loads: Loads | undefined;
}

/**
 * Prints a component's own text with its inputs and outer values as variables, and with what is the
 * same for all particles hoisted. Whole subexpressions move; no operation is reordered.
 */
export class Printer {
  /** Nodes that print as something else. */
  readonly replaced = new Map<ES.Node, () => string>();
  private readonly invariants = new Map<ES.Node, Invariant | undefined>();

  constructor(private readonly around: Surroundings) {
    for (const node of around.closed.parsed.parents.keys()) {
      this.replaceMultinomial(node);
      this.replaceLeaving(node);
    }
  }

  private replaceMultinomial(node: ES.Node): void {
    const { closed, program } = this.around;
    const draw = node.type === "VariableDeclarator" && multinomialOf(closed.parsed, node);
    if (!draw) return;
    const counts = draw.rates.map(() => program.fresh("count"));
    this.replaced.set(node, () => drawMultinomial(draw, counts, program, this.print));
    for (const [use, route] of draw.uses) this.replaced.set(use, () => counts[route]);
  }

  /** The sampler takes the exponent in place of the chance, which it seldom needs. */
  private replaceLeaving(node: ES.Node): void {
    const { closed, program, setup } = this.around;
    const draw = leavingOf(closed, node);
    if (!draw) return;
    this.replaced.set(draw.chance, () => `+(${this.print(draw.exponent)})`);
    this.replaced.set(node, () => {
      const args = [draw.rng, draw.size, draw.argument].map((arg) => `(${this.print(arg)})`);
      const chance = this.invariant(draw.chance);
      if (chance) args.push(setup.hoist(chance));
      return this.spaced(
        node,
        `${program.use("binomialOfExp", binomialOfExp)}(${args.join(", ")})`,
      );
    });
  }

  readonly print = (node: ES.Node): string => {
    const { analysis, closed, setup, loads } = this.around;
    const { parsed, inputs } = analysis;
    const replacement = this.replaced.get(node);
    if (replacement) return replacement();
    if (node.type === "Property" && node.shorthand) {
      const value = this.print(node.value);
      const [key, same] = [textOf(parsed, node.key), value === textOf(parsed, node.value)];
      return same ? value : `${key === "__proto__" ? '["__proto__"]' : key}: ${value}`;
    }
    if (loads && node.type === "VariableDeclarator" && inputs.patterns.has(node.id)) {
      return this.takeApart(node.id, loads);
    }
    const input = inputs.members.get(node);
    if (loads && input !== undefined) return loads.variable(input);

    const isLocal = node.type === "Identifier" && !outerValue(closed, node);
    const invariant = isLocal || node.type === "Literal" ? undefined : this.invariant(node);
    if (invariant) return this.spaced(node, setup.hoist(invariant));
    const outer = this.outer(node);
    return outer === undefined ? reprint(parsed, node, this.print) : this.spaced(node, outer);
  };

  /** The declarators that give each target of a pattern its input. */
  takeApart(pattern: ES.Node, loads: Loads): string {
    const entries = this.around.analysis.inputs.patterns.get(pattern) ?? [];
    const declarators = entries.map(
      ([name, target]) => `${this.print(target)} = ${loads.variable(name)}`,
    );
    return this.spaced(
      pattern,
      declarators.join(", ") || `${this.around.program.fresh("none")} = 0`,
    );
  }

  /** In minified text such as `case-a:` or `const{a}=v`, a name must not join the word before it. */
  private spaced(node: ES.Node, code: string): string {
    const { source } = this.around.closed.parsed;
    const [start, end] = node.range as [number, number];
    return `${/\w/.test(source[start - 1] ?? "") ? " " : ""}${code}${/\w/.test(source[end] ?? "") ? " " : ""}`;
  }

  /** The constant for an outer value that is not a number. Standard globals stay as they are. */
  private outer(node: ES.Node): string | undefined {
    const { closed, program } = this.around;
    const outer = outerValue(closed, node);
    if (!outer || outer.global) return undefined;
    return program.bind(textOf(closed.parsed, node).split(".").at(-1) as string, outer.value);
  }

  private invariant(node: ES.Node): Invariant | undefined {
    if (!this.invariants.has(node)) this.invariants.set(node, this.findInvariant(node));
    return this.invariants.get(node);
  }

  private findInvariant(node: ES.Node): Invariant | undefined {
    const { closed, setup, loads } = this.around;
    const constant = node.type === "Literal" ? node.value : outerValue(closed, node)?.value;
    if (isScalar(constant)) {
      return {
        code: typeof constant === "number" ? numberLiteral(constant) : `${constant}`,
        level: EACH_CALL,
      };
    }
    const input = loads?.invariant(node);
    if (input) return input;
    const init = constantInit(closed.parsed, node);
    const named = init && this.invariant(init);
    if (named) return { code: setup.hoist(named), level: named.level };

    const operands = pureOperands(closed, node);
    const parts = operands?.map((operand) => this.invariant(operand));
    if (!operands || !parts?.every((part) => part !== undefined)) return undefined;
    const level = Math.max(EACH_CALL, ...parts.map((part) => part.level)) as Level;
    const code = reprint(closed.parsed, node, (child) => {
      const part = parts[operands.indexOf(child)];
      if (!part) {
        const math = mathFunction(closed, child);
        return math ? `Math.${math}` : (this.outer(child) ?? textOf(closed.parsed, child));
      }
      if (child.type === "Literal") return textOf(closed.parsed, child);
      const inline = part.level === level && pureOperands(closed, child) !== undefined;
      return inline ? part.code : setup.hoist(part);
    });
    return { code, level };
  }
}
