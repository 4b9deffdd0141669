import { dot, subtractMultiple } from "./linalg";

/** A column is aliased when less than 1e-7 of its length is new, the tolerance of R's `lm`. */
const ALIASED = 1e-14;

/**
 * Small regressions with no allocation, by modified Gram–Schmidt, which is as accurate for least
 * squares as Householder's method (Björck 1967). Fill `columns`, `factor()`, then `solve()`.
 * A column that those before it explain gets the coefficient 0.
 */
export class LeastSquares {
  /** `factor` leaves them orthogonal, but not of unit length. */
  readonly columns: readonly Float64Array[];
  /** One over each orthogonal column's squared length, or 0 for an aliased one. */
  private readonly inverseNorms: Float64Array;
  /** At `k * terms + j`, how much of orthogonal column `k` was taken out of column `j`. */
  private readonly removed: Float64Array;

  constructor(rows: number, terms: number) {
    this.columns = Array.from({ length: terms }, () => new Float64Array(rows));
    this.inverseNorms = new Float64Array(terms);
    this.removed = new Float64Array(terms * terms);
  }

  factor(): void {
    const { columns, inverseNorms, removed } = this;
    const terms = columns.length;
    for (let j = 0; j < terms; j++) {
      let explained = 0;
      for (let k = 0; k < j; k++) {
        const overlap = dot(columns[k], columns[j]);
        const amount = overlap * inverseNorms[k];
        removed[k * terms + j] = amount;
        explained += amount * overlap;
        subtractMultiple(columns[j], amount, columns[k]);
      }
      const norm = dot(columns[j], columns[j]);
      if (!(norm < Infinity)) inverseNorms[j] = NaN;
      else inverseNorms[j] = norm > ALIASED * (norm + explained) ? 1 / norm : 0;
    }
  }

  /** Writes the coefficients to `out` from `at`, and spoils `y`. */
  solve(y: Float64Array, out: Float64Array, at: number): void {
    const { columns, inverseNorms, removed } = this;
    const terms = columns.length;
    for (let j = 0; j < terms; j++) {
      out[at + j] = dot(columns[j], y) * inverseNorms[j];
      if (j + 1 < terms) subtractMultiple(y, out[at + j], columns[j]);
    }
    for (let j = terms - 1; j >= 0; j--) {
      // Adding 0 turns an aliased term's -0 into 0.
      const coefficient = (out[at + j] += 0);
      for (let k = 0; k < j; k++) out[at + k] -= removed[k * terms + j] * coefficient;
    }
  }

  /** Overwrites `y` with its residuals. */
  removeFit(y: Float64Array, lastColumn = this.columns.length - 1): void {
    const { columns, inverseNorms } = this;
    for (let k = lastColumn; k >= 0; k--) {
      subtractMultiple(y, dot(columns[k], y) * inverseNorms[k], columns[k]);
    }
  }

  /** For each term, the vector whose dot product with any `y` is that term's coefficient. */
  projection(): Float64Array[] {
    const { columns, inverseNorms, removed } = this;
    const terms = columns.length;
    const rows = columns.map((values, j) => {
      const row = values.map((value) => value * inverseNorms[j]);
      // Repeats what `solve` does to `y`, which makes up for the columns' loss of orthogonality.
      this.removeFit(row, j - 1);
      return row;
    });
    for (let j = terms - 1; j >= 0; j--) {
      for (let k = 0; k < j; k++) subtractMultiple(rows[k], removed[k * terms + j], rows[j]);
    }
    return rows;
  }
}
