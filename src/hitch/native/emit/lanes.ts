import { instructionsOf, type Atom, type Variate } from "../lower/ir";
import type { Lowered } from "../lower/lower";
import { guardedSteps, isVectorStep, type Step } from "./guarded";
import { Places } from "./places";
import { arrayOf, filled, frameInput, indented, throwCall, variateCall, type Tables } from "./text";

/** The distributions that runtime/lowered/lanes.h has. Any other is taken lane by lane. */
// prettier-ignore
const ACROSS_LANES = {
  draw: [
    "uniform", "normal", "logNormal", "exponential", "gamma", "gammaWhiteNoise", "poisson",
    "binomial", "negBinomial", "eulerMultinomial",
  ],
  score: ["normal", "poisson", "negBinomial"],
};

/** Columns, and vectors that find no register, lie on the foreign call's stack of 2 MB. */
const MOST_BYTES = 1_400_000;

/** The value of a step that has no effect, from those of its arguments in one lane. */
function pureValue({ site }: Places, tables: Tables, step: Step, args: string[]): string {
  if (step.kind === "input") return frameInput(site, step.slot);
  if (step.kind === "lookup") return tables.element(step.table, args[0]);
  return filled((step as Step & { kind: "compute" }).operation.scalar, args);
}

function vectorLoop(places: Places, steps: readonly Step[]): string[] {
  const made = new Set<Atom>(steps.flatMap(({ to }) => to));
  const vector = (atom: Atom): string => {
    if (places.isNumber(atom)) return `pomp_v_all(${places.name(atom)})`;
    return made.has(atom) ? places.name(atom) : `POMP_AT(${places.column(atom)}, i)`;
  };
  const lines = steps.map((step) => {
    const args = step.args.map(vector);
    if (!isVectorStep(step)) {
      return `POMP_AT(frame->out + ${"index" in step && step.index} * POMP_LANES, i) = ${args};`;
    }
    const [to] = step.to;
    const kept = places.hasColumn(to) ? `POMP_AT(${places.column(to)}, i) = ` : "";
    return `pomp_vector ${places.name(to)} = ${kept}${filled(step.operation.vector ?? "", args)};`;
  });
  return ["POMP_EACH_VECTOR(i, n) {", ...indented(lines), "}"];
}

function maskOf(places: Places, guard: Atom): string {
  if (guard === 1) return "all";
  if (places.isNumber(guard)) return `(${places.name(guard)} ? all : 0)`;
  return `pomp_lanes_where(${places.column(guard)}, all)`;
}

function columnCall(places: Places, step: Variate, mask: string): string {
  const { kind, family } = step;
  const [to, args] = [step.to, step.args].map((atoms) => atoms.map((it) => places.column(it)));
  const name = `pomp_lanes_${kind}_${family}`;
  if (family !== "eulerMultinomial") {
    if (kind === "score") args.unshift(args.pop() as string);
    return `${name}(${[to, mask, ...args].join(", ")});`;
  }
  const [size, dt, ...rates] = args;
  const [counts, routes] = [arrayOf("double *", to), arrayOf("const double *", rates)];
  return `${name}(${to.length}, ${counts}, ${mask}, ${size}, ${routes}, ${dt});`;
}

function call(places: Places, tables: Tables, step: Step): string[] {
  const mask = maskOf(places, step.guard);
  if (step.kind === "compute" && step.operation.column) {
    const [to, from] = [step.to[0], step.args[0]].map((it) => places.column(it));
    return [`${step.operation.column}(${to}, ${from}, n);`];
  }
  const isVariate = step.kind === "draw" || step.kind === "score";
  if (isVariate && ACROSS_LANES[step.kind].includes(step.family)) {
    return [columnCall(places, step, mask)];
  }
  const [to, args] = [step.to, step.args].map((atoms) => atoms.map((it) => places.inLane(it)));
  let statement = "pomp_at_lane((int)i); ";
  if (isVariate) statement += variateCall(step, to, args);
  else if (step.kind === "fail") statement += throwCall(step.index, args);
  else statement = `${to} = ${pureValue(places, tables, step, args)};`;
  return [
    ...step.to.map((it) => `pomp_lanes_fill(${places.column(it)}, 0);`),
    `POMP_EACH_LANE(i, ${mask}) { ${statement} }`,
  ];
}

/** A `pomp_lanes_routine`, or else a phrase that says why the component can have none. */
export function lanesRoutine(symbol: string, lowered: Lowered, tables: Tables): string[] | string {
  const { site, body } = lowered;
  if (site.result.kind === "rate") return "each particle has its own events";
  if (instructionsOf(body).some(({ kind }) => kind === "loop")) {
    return "a loop is long, or its length is not fixed";
  }
  const places = new Places(site, guardedSteps(body));
  const numbers = places.uniform.map((step) => {
    const args = step.args.map((it) => places.name(it));
    return `double ${places.name(step.to[0])} = ${pureValue(places, tables, step, args)};`;
  });
  const stages = places.stages.flatMap((stage) =>
    Array.isArray(stage) ? vectorLoop(places, stage) : call(places, tables, stage),
  );
  const longest = Math.max(0, ...places.stages.map((stage) => [stage].flat().length));
  if (512 * places.columnCount + 64 * longest > MOST_BYTES) return "it is too long";
  return [
    `void ${symbol}(const pomp_frame *frame, const double *varying, int count) {`,
    "  int n = pomp_padded(count);",
    "  pomp_mask all = pomp_first_lanes(count);",
    ...indented([...numbers, ...places.setup, ...stages]),
    "}",
  ];
}
