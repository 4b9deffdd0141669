import type * as ES from "estree";
import { FAMILIES, type DistributionName } from "../../random/families";
import type { Analysis } from "../analysis/analyse";
import { distFunction, type Closed } from "../analysis/outer";
import { plainKey } from "../analysis/returns";
import { badDensity, badRate, badValue } from "../failure";
import { resultWidth } from "../run/results";
import { NOW_COVARS, type MeasureUse, type Result, type Site } from "../site";
import type { Program } from "./program";
import { EACH_TIME, type Setup } from "./setup";

/** One way out of a component: what to evaluate there, and then how to check and store it. */
export interface Exit {
  readonly operands: readonly ES.Node[];
  /** A `...v` that needs no code, because what is not returned stays as it is. */
  readonly spread?: ES.Node;
  /** Given a variable for each operand. Nothing is stored until every check has passed. */
  finish(values: readonly string[], output: Output): string[];
}

export interface Output {
  readonly program: Program;
  readonly setup: Setup;
  readonly env: string;
  /** The place of column `j` of the result. */
  target(j: number): string;
}

const quote = JSON.stringify;

function checkNumber({ program }: Output, name: string, value: string): string {
  const bad = program.use("badValue", badValue);
  return `if (typeof ${value} !== "number" || ${value} !== ${value}) throw ${bad}(${quote(name)}, ${value});`;
}

function checkDensity({ program }: Output, value: string, name?: string): string {
  const args = name === undefined ? value : `${value}, ${quote(name)}`;
  return `if (typeof ${value} !== "number" || !(${value} < Infinity)) throw ${program.use("badDensity", badDensity)}(${args});`;
}

/** Stores `values` under `keys`; with `fill`, the other names become missing. */
function store(
  output: Output,
  names: readonly string[],
  keys: string[],
  values: readonly string[],
  fill: boolean,
): string[] {
  return [
    ...keys.map((key, k) => checkNumber(output, key, values[k])),
    ...names.flatMap((name, j) => {
      const k = keys.indexOf(name);
      return k < 0 && !fill ? [] : `${output.target(j)} = ${k < 0 ? "NaN" : values[k]};`;
    }),
  ];
}

/** Any value at all, handed to the reader that a called function's result goes through. */
export function generalExit(site: Site, node?: ES.Node): Exit {
  const keep = site.result.kind === "record" && site.result.absent === "keep";
  return {
    operands: node ? [node] : [],
    finish([value = "undefined"], { program, env, target }) {
      const read = program.fresh("read");
      const stores = Array.from({ length: resultWidth(site) }, (_, j) => {
        return `${keep ? `if (${read}[${j}] === ${read}[${j}]) ` : ""}${target(j)} = ${read}[${j}];`;
      });
      return [`const ${read} = ${env}.read(${value}, $block, $i, $now, $rng);`, ...stores];
    },
  };
}

/** The distinct keys of some properties, if all are plain and among `names`. */
function keysOf(
  properties: ES.ObjectExpression["properties"],
  names: readonly string[],
): string[] | undefined {
  const keys = properties.map(plainKey);
  const known = keys.every(
    (key, k) => key !== undefined && names.includes(key) && keys.indexOf(key) === k,
  );
  return known ? (keys as string[]) : undefined;
}

function recordExit(
  result: Result & { kind: "record" },
  { inputs }: Analysis,
  node: ES.ObjectExpression,
): Exit | undefined {
  const { names, absent } = result;
  const idle = absent === "keep" && inputs.written.size === 0 && !inputs.whole;
  const spread = idle && inputs.spreads.has(node.properties[0]) ? node.properties[0] : undefined;
  const properties = node.properties.slice(spread ? 1 : 0);
  const keys = keysOf(properties, names);
  if (!keys || (absent === "error" && keys.length < names.length)) return undefined;
  return {
    operands: properties.map((property) => (property as ES.Property).value),
    spread,
    finish: (values, output) => store(output, names, keys, values, absent === "missing"),
  };
}

/** `{ y: dist.X(…) }`, evaluated from the arguments with no distribution being made. */
function measureExit(
  site: Site,
  use: MeasureUse,
  closed: Closed,
  node: ES.ObjectExpression,
): Exit | undefined {
  const { obs, covars } = site.context.layout;
  const keys = keysOf(node.properties, obs);
  // An object puts keys such as "1" first, which would change the order of the draws.
  if (!keys || keys.some((key) => /^\d+$/.test(key))) return undefined;
  const calls: { family: DistributionName; args: ES.Node[] }[] = [];
  for (const { value } of node.properties as ES.Property[]) {
    if (value.type !== "CallExpression") return undefined;
    const family = distFunction(closed, value.callee);
    const spreads = value.arguments.some((arg) => arg.type === "SpreadElement");
    if (!family || family === "eulerMultinomial" || spreads) return undefined;
    calls.push({ family, args: value.arguments });
  }
  return {
    operands: calls.flatMap(({ args }) => args),
    finish(values, output) {
      const { program, setup, target } = output;
      const rest = [...values];
      const args = calls.map((call) => rest.splice(0, call.args.length));
      const results = keys.map((key) => program.fresh(key));
      const call = (k: number, what: Exclude<MeasureUse, "sample">, ...first: string[]): string => {
        const { family } = calls[k];
        return `${program.use(`${family}_${what}`, FAMILIES[family][what])}(${[...first, ...args[k]].join(", ")})`;
      };
      if (use !== "logDensity") {
        const value = (k: number): string =>
          use === "sample" ? `$rng.${calls[k].family}(${args[k].join(", ")})` : call(k, use);
        const lines = results.map((result, k) => `const ${result} = ${value(k)};`);
        if (use !== "variance") return [...lines, ...store(output, obs, keys, results, true)];
        const n = obs.length;
        const diagonal = { ...output, target: (j: number) => target(j * n + j) };
        const zeros = Array.from({ length: n * n }, (_, j) =>
          j % (n + 1) ? `${target(j)} = 0;` : [],
        );
        return [...lines, ...store(diagonal, obs, keys, results, true), ...zeros.flat()];
      }
      const sum = program.fresh("sum");
      const terms = keys.flatMap((key, k) => {
        const code = `$now[${NOW_COVARS + covars.length + obs.indexOf(key)}]`;
        const y = setup.hoist({ code, level: EACH_TIME }, key);
        return [
          `if (${y} === ${y}) {`,
          `const ${results[k]} = ${call(k, "logDensity", y)};`,
          checkDensity(output, results[k], key),
          `${sum} += ${results[k]};`,
          // The mean is asked for only to have the arguments checked.
          `} else ${call(k, "mean")};`,
        ];
      });
      return [`let ${sum} = 0;`, ...terms, `${target(0)} = ${sum};`];
    },
  };
}

/** The way out for a returned expression that allocates nothing, if there is one. */
export function directExit(
  site: Site,
  analysis: Analysis,
  closed: Closed,
  node: ES.Node,
): Exit | undefined {
  const { result } = site;
  if (result.kind === "density" || result.kind === "rate") {
    return {
      operands: [node],
      finish: ([value], output) => [
        result.kind === "density"
          ? checkDensity(output, value)
          : `if (typeof ${value} !== "number" || !(${value} >= 0 && ${value} < Infinity)) throw ${output.program.use("badRate", badRate)}(${value});`,
        `${output.target(0)} = ${value};`,
      ],
    };
  }
  if (node.type !== "ObjectExpression") return undefined;
  if (result.kind === "record") return recordExit(result, analysis, node);
  if (result.kind !== "measure") return undefined;
  return measureExit(site, result.use, closed, node);
}
