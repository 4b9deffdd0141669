/**
 * Each term must keep this share of its sum of squares after the earlier ones are taken out. The
 * normal equations then lose at most about six of the sixteen digits.
 */
const WELL_CONDITIONED = 1e-3;

function raise(x: number, power: number): number {
  if (power === 1) return x;
  let result = x * x;
  for (let k = 2; k < power; k++) result *= x;
  return result;
}

/**
 * The common case of a polynomial autoregression, in one pass with its sums in registers: up to
 * three terms of a series `x` with no gaps, solved by the normal equations. The function that this
 * makes writes the coefficients, or returns false when they need a sounder method.
 */
export function shortAutoregression(
  x: Float64Array,
  lags: readonly number[],
  powers: readonly number[],
): (out: Float64Array, at: number) => boolean {
  const terms = lags.length;
  const [lagA, lagB = 0, lagC = 0] = Int32Array.from(lags);
  const [powerA, powerB, powerC] = Int32Array.from(powers);
  const first = Math.max(lagA, lagB, lagC);
  return (out, at) => {
    // Sums of products of the terms a, b and c and the response y. An absent term is all zeros.
    let aa = 0, ab = 0, ac = 0, bb = 0, bc = 0, cc = 0, ay = 0, by = 0, cy = 0; // prettier-ignore
    for (let i = first; i < x.length; i++) {
      const y = x[i];
      const a = raise(x[i - lagA], powerA);
      const b = terms > 1 ? raise(x[i - lagB], powerB) : 0;
      aa += a * a;
      ab += a * b;
      bb += b * b;
      ay += a * y;
      by += b * y;
      if (terms < 3) continue;
      const c = raise(x[i - lagC], powerC);
      ac += a * c;
      bc += b * c;
      cc += c * c;
      cy += c * y;
    }

    // Gaussian elimination: what is left of b and c without a, then of c without b.
    const bOnA = ab / aa;
    const cOnA = ac / aa;
    const restB = terms > 1 ? bb - bOnA * ab : 1;
    const cOnB = (bc - bOnA * ac) / restB;
    const restC = terms > 2 ? cc - cOnA * ac - cOnB * cOnB * restB : 1;
    const sound = restB > WELL_CONDITIONED * bb && restC > WELL_CONDITIONED * cc;
    if (!sound || aa === Infinity) return false;
    const restBy = by - bOnA * ay;
    const c = (cy - cOnA * ay - cOnB * restBy) / restC;
    const b = restBy / restB - cOnB * c;
    out[at] = ay / aa - bOnA * b - cOnA * c;
    if (terms > 1) out[at + 1] = b;
    if (terms > 2) out[at + 2] = c;
    return true;
  };
}
