import { PompError } from "../../base/errors";
import { quoted } from "../../base/text";
import type { Context, Kernel } from "../site";
import type { Block, Workhorses } from "../types";
import { parameterBlock } from "./priors";
import { checkDomain, fromScale, scalesOf, toScale, type Scale } from "./scales";

type Pair = Pick<Workhorses, "toEst" | "fromEst">;
type Whole = (params: Float64Array) => void;

const NO_TIME = new Float64Array(3);

function agree(a: number, b: number): boolean {
  return a === b || Math.abs(a - b) <= 1e-6 * Math.min(Math.abs(a), Math.abs(b)) + 1e-12;
}

/** The scales of the parameters that vary. A barycentric group cannot be moved in part. */
function varyingScales(scales: Scale[], varying: readonly string[]): Scale[] {
  return scales.filter(({ names }) => {
    const fixed = names.filter((name) => !varying.includes(name));
    if (fixed.length === 0 || fixed.length === names.length) return fixed.length === 0;
    throw new PompError(
      `partrans: ${quoted(names)} sum to one, so ${quoted(fixed)} cannot stay fixed`,
      {
        hint: "Estimate the whole barycentric group, or leave the fixed parameters out of it.",
      },
    );
  });
}

/** Built-in scales alone, applied down the columns of the varying parameters. */
function columnTransforms(scales: Scale[], varying: readonly string[]): Pair {
  const each =
    (...passes: (typeof toScale)[]) =>
    ({ start, count, stride, varying: values }: Block): void => {
      for (const scale of scales) {
        const at = scale.names.map((name) => varying.indexOf(name) * stride);
        for (const pass of passes) {
          for (let i = start; i < start + count; i++) pass(scale, values, at, i);
        }
      }
    };
  return { toEst: each(checkDomain, toScale), fromEst: each(fromScale) };
}

/**
 * One direction, for a whole set of parameters. The custom function and the built-in scales read the
 * same values, so `fromEst` sees every parameter on the estimation scale.
 */
function wholeTransform(
  names: readonly string[],
  scales: Scale[],
  apply: typeof toScale,
  custom: Kernel | undefined,
): Whole {
  const places = scales.map((scale) => scale.names.map((name) => names.indexOf(name)));
  const declared = new Set(places.flat());
  const changed = new Float64Array(names.length);
  return (params) => {
    if (custom) {
      changed.set(params);
      custom(parameterBlock(params), NO_TIME, changed, undefined as never);
      for (let j = 0; j < changed.length; j++) {
        if (declared.has(j) && !Object.is(changed[j], params[j])) {
          throw new PompError(`partrans transforms "${names[j]}" twice`, {
            hint: "Leave it out of log, logit and barycentric, or out of toEst and fromEst.",
          });
        }
      }
      params.set(changed);
    }
    for (let s = 0; s < scales.length; s++) apply(scales[s], params, places[s], 0);
  };
}

/** `custom` holds the kernels of the user's `toEst` and `fromEst`, or nothing. */
export function transforms({ layout, definition }: Context, custom: readonly Kernel[]): Pair {
  const { params: names, varying } = layout;
  const scales = scalesOf(definition.components.partrans, names);
  const moving = varying.length > 0 ? varyingScales(scales, varying) : scales;
  if (varying.length > 0 && custom.length === 0) return columnTransforms(moving, varying);

  const forth = wholeTransform(names, scales, toScale, custom[0]);
  const back = wholeTransform(names, scales, fromScale, custom[1]);
  const places = moving.map((scale) => scale.names.map((name) => names.indexOf(name)));
  const declared = scales.flatMap((scale) => scale.names);
  const undeclared = [...names.keys()].filter((j) => !declared.includes(names[j]));
  const one = new Float64Array(names.length);

  const checkedForth: Whole = (params) => {
    for (let s = 0; s < moving.length; s++) checkDomain(moving[s], params, places[s], 0);
    forth(params);
  };
  /** The parameters on the estimation scale, once they are known to come back from it. */
  const roundTrip = (natural: Float64Array, there: Whole): Float64Array => {
    const estimated = natural.slice();
    there(estimated);
    if (custom.length === 0) return estimated;
    one.set(estimated);
    back(one);
    const j = undeclared.find((j) => !agree(one[j], natural[j]));
    if (j === undefined) return estimated;
    throw new PompError(`partrans: fromEst does not undo toEst for "${names[j]}"`, {
      details: [
        `${names[j]} = ${natural[j]} became ${estimated[j]}, and the round trip gave ${+one[j].toPrecision(12)}`,
      ],
      hint: "Make toEst and fromEst inverses of each other.",
    });
  };
  if (varying.length === 0) {
    return {
      toEst: ({ params }) => params.set(roundTrip(params, checkedForth)),
      fromEst: ({ params }) => back(params),
    };
  }

  const columns = varying.map((name) => names.indexOf(name));
  const fixed = undeclared.filter((j) => !columns.includes(j));
  /** Transforms each particle's whole set, whose fixed parameters must go from `before` to `after`. */
  const eachParticle = (
    block: Block,
    before: Float64Array,
    apply: Whole,
    after: Float64Array,
  ): void => {
    const { start, count, stride, varying: values } = block;
    for (let i = start; i < start + count; i++) {
      one.set(before);
      for (let c = 0; c < columns.length; c++) one[columns[c]] = values[c * stride + i];
      apply(one);
      for (const j of fixed) {
        if (agree(one[j], after[j])) continue;
        throw new PompError(
          `partrans ties "${names[j]}", which is fixed, to parameters that vary`,
          {
            hint: `Estimate "${names[j]}" as well, or transform it on its own.`,
          },
        );
      }
      for (let c = 0; c < columns.length; c++) values[c * stride + i] = one[columns[c]];
    }
  };
  return {
    toEst: (block) =>
      eachParticle(block, block.params, checkedForth, roundTrip(block.params, forth)),
    fromEst: (block) => eachParticle(block, roundTrip(block.params, forth), back, block.params),
  };
}
