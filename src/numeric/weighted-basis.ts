import { subtractMultiple } from "./linalg";

/** A term is aliased when less than 1e-7 of its length is new, the tolerance of R's `lm`. */
const ALIASED = 1e-14;

/**
 * Weighted least squares to which terms are added one at a time, starting from a constant. A row of
 * weight 0 takes no part in the fit, but is predicted like any other.
 */
export class WeightedBasis {
  /** Orthonormal under the weights. */
  private readonly terms: Float64Array[] = [];

  constructor(readonly weights: Float64Array) {
    this.add(new Float64Array(weights.length).fill(1));
  }

  copy(): WeightedBasis {
    const copy = new WeightedBasis(this.weights);
    copy.terms.push(...this.terms.slice(1));
    return copy;
  }

  /** The weighted sum of `a[i] * b[i]`. */
  product(a: Float64Array, b: Float64Array): number {
    const { weights } = this;
    let sum = 0;
    for (let i = 0; i < weights.length; i++) sum += weights[i] * a[i] * b[i];
    return sum;
  }

  /** What the terms leave unexplained of `y`. */
  residuals(y: Float64Array): Float64Array {
    const rest = y.slice();
    for (const term of this.terms) subtractMultiple(rest, this.product(term, rest), term);
    return rest;
  }

  /** Rows with the same terms get the very same value, which `y` less its residuals would not give. */
  fitted(y: Float64Array): Float64Array {
    const sums = new Float64Array(y.length);
    for (const term of this.terms) subtractMultiple(sums, -this.product(term, y), term);
    return sums;
  }

  /** False, and nothing is added, if the terms so far explain this one. */
  add(term: Float64Array): boolean {
    const rest = this.residuals(term);
    const norm = this.product(rest, rest);
    if (!(norm > ALIASED * this.product(term, term))) return false;
    const factor = 1 / Math.sqrt(norm);
    for (let i = 0; i < rest.length; i++) rest[i] *= factor;
    this.terms.push(rest);
    return true;
  }

  /** The share that each row's value has in its own fitted value. */
  leverages(): Float64Array {
    const { weights, terms } = this;
    const sums = new Float64Array(weights.length);
    for (const term of terms) {
      for (let i = 0; i < sums.length; i++) sums[i] += weights[i] * term[i] * term[i];
    }
    return sums;
  }

  /** The share that each row's value has in the fitted value of `row`. */
  influences(row: number): Float64Array {
    const { weights, terms } = this;
    const sums = new Float64Array(weights.length);
    for (const term of terms) subtractMultiple(sums, -term[row], term);
    for (let i = 0; i < sums.length; i++) sums[i] *= weights[i];
    return sums;
  }
}
