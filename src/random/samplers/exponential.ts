import { nextUniform, nextWord, type State } from "../bits";
import { stackLayers } from "./ziggurat";

const LAYERS = 256;
const TAIL_START = 7.697117470131051;
const LAYER_AREA = 0.003949659822581553;

const curve = (x: number): number => Math.exp(-x);
const inverse = (y: number): number => -Math.log(y);
const { widths, heights } = stackLayers(curve, inverse, LAYERS, TAIL_START, LAYER_AREA);

/** An exponential variate of rate 1, never 0, by the ziggurat method. */
export function drawExponential(state: State): number {
  const high = nextWord(state);
  const low = nextWord(state);
  const layer = low & (LAYERS - 1);
  const x = ((high >>> 0) * 2 ** -32 + ((low >>> 11) | 1) * 2 ** -53) * widths[layer];
  // The plus keeps `x` unboxed.
  return x < widths[layer + 1] ? x : +settleEdge(state, layer, x);
}

/** For the 2% of points that may lie above the curve, or in the tail, which has no memory. */
function settleEdge(state: State, layer: number, x: number): number {
  if (layer === 0) return TAIL_START + drawExponential(state);
  const y = heights[layer] + nextUniform(state) * (heights[layer + 1] - heights[layer]);
  return y < curve(x) ? x : drawExponential(state);
}
