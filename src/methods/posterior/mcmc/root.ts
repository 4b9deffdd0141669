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
