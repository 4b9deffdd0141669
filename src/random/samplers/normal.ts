// The ziggurat of Marsaglia and Tsang (2000). The layer and the position in it come from separate
// bits, as Doornik (2005) advises.
import { nextUniform, nextWord, type State } from "../bits";

const LAYERS = 256;
const TAIL_START = 3.654152885361009;
const LAYER_AREA = 0.004928673233974655;

const curve = (x: number): number => Math.exp(-0.5 * x * x);

/** Half the width of each layer, from the base up. The base is widened to hold the tail's area. */
const widths = new Float64Array(LAYERS + 1);
widths[0] = LAYER_AREA / curve(TAIL_START);
widths[1] = TAIL_START;
for (let i = 1; i < LAYERS - 1; i++) {
  widths[i + 1] = Math.sqrt(-2 * Math.log(LAYER_AREA / widths[i] + curve(widths[i])));
}
const heights = widths.map(curve);

/** A standard normal variate with 53 random bits. */
export function drawNormal(state: State): number {
  for (;;) {
    const high = nextWord(state);
    const low = nextWord(state);
    const layer = low & (LAYERS - 1);
    const x = (high * 2 ** -31 + ((low >>> 10) | 1) * 2 ** -53) * widths[layer];
    if (Math.abs(x) < widths[layer + 1]) return x;
    if (layer === 0) return Math.sign(x) * drawTail(state);
    const y = heights[layer] + nextUniform(state) * (heights[layer + 1] - heights[layer]);
    if (y < curve(x)) return x;
  }
}

/** Marsaglia (1964). */
function drawTail(state: State): number {
  for (;;) {
    const excess = -Math.log(nextUniform(state)) / TAIL_START;
    if (-2 * Math.log(nextUniform(state)) > excess * excess) return TAIL_START + excess;
  }
}
