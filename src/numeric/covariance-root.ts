/** A variance this small, as a share of what it was, is 0 but for rounding. */
const ROUNDING = 1e-14;
/** How far a matrix may lie from its root's square, on the scale of correlations. */
const SLACK = 1e-6;

/**
 * A lower triangular `L` with `L Lᵀ = matrix`, which may be singular: a variable that those before
 * it explain gets a column of zeros.
 */
export function covarianceRoot(matrix: ArrayLike<number>, n: number): Float64Array {
  const lower = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const rest = matrix[i * n + j] - rowProduct(lower, n, i, j);
      if (j < i) lower[i * n + j] = lower[j * n + j] > 0 ? rest / lower[j * n + j] : 0;
      else if (rest > ROUNDING * Math.abs(matrix[i * n + i])) lower[i * n + i] = Math.sqrt(rest);
    }
  }
  return lower;
}

function rowProduct(lower: Float64Array, n: number, i: number, j: number): number {
  let sum = 0;
  for (let k = 0; k <= Math.min(i, j); k++) sum += lower[i * n + k] * lower[j * n + k];
  return sum;
}

/** Whether a matrix is finite, symmetric and positive semidefinite, but for rounding. */
export function isCovariance(matrix: ArrayLike<number>, n: number): boolean {
  const lower = covarianceRoot(matrix, n);
  const sd = (j: number): number => Math.sqrt(matrix[j * n + j]);
  return Array.from(matrix).every((entry, cell) => {
    const [i, j] = [Math.floor(cell / n), cell % n];
    return Math.abs(entry - rowProduct(lower, n, i, j)) <= SLACK * sd(i) * sd(j);
  });
}

/** A pivot this small, relative to its variance, is rounding error on a singular matrix. */
const TOLERANCE = 1e-12;

/**
 * The lower Cholesky factor of a covariance matrix that may be singular (a dependent column is
 * left at zero), or null if the matrix is no covariance. An adaptive chain calls this at every
 * iteration, so it writes to `root` and allocates nothing.
 */
export function semidefiniteRoot(
  matrix: Float64Array,
  n: number,
  root = new Float64Array(n * n),
): Float64Array | null {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * n + j];
      for (let k = 0; k < j; k++) rest -= root[i * n + k] * root[j * n + k];
      const size = Math.sqrt(matrix[i * n + i] * matrix[j * n + j]);
      if (i === j) {
        if (!(rest >= -1e-8 * size)) return null;
        root[i * n + i] = rest > TOLERANCE * size ? Math.sqrt(rest) : 0;
      } else if (root[j * n + j] > 0) {
        root[i * n + j] = rest / root[j * n + j];
      } else {
        if (!(Math.abs(rest) <= 1e-5 * size)) return null;
        root[i * n + j] = 0;
      }
    }
  }
  return root;
}
