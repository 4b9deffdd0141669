// What a flow diagram shows: a box for each compartment, and an arrow with its rates for each pair.
import { formatNumber } from "../../base/text";
import { parseFunction, sourceOf, textOf } from "../../closure/parse";
import { inputUse } from "../../hitch/analysis/inputs";
import { splitFlatName } from "../../model/arrays/names";
import type { Flow } from "../../model/types";
import { stubOf } from "../../values/stubs";

/** The flows from one box to another. An end that is left out lies outside the model. */
export interface Arrow {
  readonly from?: number;
  readonly to?: number;
  readonly rates: string[];
  /** Its counts and its noise. */
  readonly remarks: string[];
}

/** A longer formula gives way to the names that it reads. */
const LONGEST_FORMULA = 30;
/** With more of its elements named than this, an array is drawn as one box. */
const MOST_ELEMENTS = 8;

/** A function's formula if that is short, or else what it reads. Its text is never run. */
function functionText(fn: object): string {
  const source = stubOf(fn) ? stubOf(fn)?.origin.values[0] : sourceOf(fn);
  const parsed = typeof source === "string" ? parseFunction(source) : undefined;
  if (!parsed) return "a function";
  const [{ body, params }, { required, whole }] = [parsed.node, inputUse(parsed)];
  const owners = ["exports", ...params.flatMap((it) => (it.type === "Identifier" ? it.name : []))];
  const formula = textOf(parsed, body)
    .replace(/(?<![\w$.])([\w$]+)\./g, (all, owner) =>
      [...owners, "Math"].includes(owner) ? "" : all,
    )
    .replace(/\s+/g, " ")
    .replace(/^\(([\w *]+)\)( ?\/)/, "$1$2");
  const isPlain = body.type !== "BlockStatement" && !formula.includes("=>");
  if (isPlain && formula.length <= LONGEST_FORMULA) return formula;
  const names = [...required].slice(0, 6);
  return `f(${[...names, ...(whole || required.size > names.length ? ["…"] : [])].join(", ")})`;
}

function quantityText(quantity: Flow["rate"]): string {
  if (typeof quantity === "function") return functionText(quantity);
  if (typeof quantity === "string") return quantity;
  const numbers = [quantity].flat(2);
  const [least, most] = [Math.min, Math.max].map((pick) => numbers.reduce((a, b) => pick(a, b)));
  return least === most ? formatNumber(least) : `${formatNumber(least)} to ${formatNumber(most)}`;
}

/** The box of each name: its own, or that of its array. */
function boxNamer(flows: readonly Flow[]): (name: string) => string {
  const ends = [...new Set(flows.flatMap(({ from, to }) => [...from, to ?? []].flat()))];
  const arrayOf = (name: string): string | undefined => splitFlatName(name)?.name;
  const arrays = ends.map(arrayOf);
  const isOneBox = (array: string): boolean =>
    ends.includes(array) || arrays.filter((it) => it === array).length > MOST_ELEMENTS;
  const merged = new Set([...new Set(arrays)].filter((it) => it !== undefined && isOneBox(it)));
  return (name) => (merged.has(arrayOf(name)) ? (arrayOf(name) as string) : name);
}

export function flowGraph(flows: readonly Flow[]): { names: string[]; arrows: Arrow[] } {
  const boxOf = boxNamer(flows);
  const pairs = flows.flatMap((flow) =>
    (flow.from.length > 0 ? flow.from : [undefined]).map((from) => ({
      flow,
      ends: [from, flow.to],
    })),
  );
  // The flows between compartments set the order, wherever the births and deaths are listed.
  const inner = pairs.filter(({ ends }) => !ends.includes(undefined));
  const names = [
    ...new Set(
      [...inner, ...pairs].flatMap(({ ends }) =>
        ends.flatMap((it) => (it === undefined ? [] : boxOf(it))),
      ),
    ),
  ];
  const arrows = new Map<string, Arrow>();
  for (const { flow, ends } of pairs) {
    const { rate, count, noise } = flow;
    if (ends[0] === ends[1] && count === undefined) continue;
    const [from, to] = ends.map((it) => (it === undefined ? undefined : names.indexOf(boxOf(it))));
    const arrow = arrows.get(`${from} ${to}`) ?? { from, to, rates: [], remarks: [] };
    arrows.set(`${from} ${to}`, arrow);
    arrow.rates.push(quantityText(rate));
    if (noise !== undefined) arrow.remarks.push(`noise: ${quantityText(noise)}`);
    if (count !== undefined) arrow.remarks.push(`count: ${[count].flat().join(", ")}`);
  }
  return { names, arrows: [...arrows.values()] };
}
