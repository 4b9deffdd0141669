/** Rectangles of equal area that cover a falling curve, from the base up. */
export interface Layers {
  /** The base is widened to hold the area of the tail. The entry after the top layer is 0. */
  readonly widths: Float64Array;
  /** The curve's height at each width. */
  readonly heights: Float64Array;
}

/**
 * The tables of Marsaglia and Tsang (2000), "The ziggurat method for generating random variables".
 * `tailStart` and `area` are the solution for which `count` layers end exactly at the curve's peak.
 * Samplers take the layer and the position in it from separate bits, so that they are independent.
 */
export function stackLayers(
  curve: (x: number) => number,
  inverse: (y: number) => number,
  count: number,
  tailStart: number,
  area: number,
): Layers {
  const widths = new Float64Array(count + 1);
  widths[0] = area / curve(tailStart);
  widths[1] = tailStart;
  for (let i = 1; i < count - 1; i++) widths[i + 1] = inverse(area / widths[i] + curve(widths[i]));
  return { widths, heights: widths.map(curve) };
}
