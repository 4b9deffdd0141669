import { pointsAt, type Cluster } from "../../../numeric/clusters";
import { LeastSquares } from "../../../numeric/least-squares";
import { cholesky, column, scatter } from "../../../numeric/linalg";
import type { PosteriorMap } from "../../posterior/mcmc/guided-walk";
import type { Particle } from "./particles";

/** The share of a cluster's weight that stays with it as it was, in case the regression misleads. */
const KEPT = 0.3;

/** A cluster as it would be at a tolerance of 0, by regression on the probes (Beaumont et al. 2002). */
function adjust(cluster: Cluster, map: PosteriorMap, gaps: readonly Float64Array[]): Cluster[] {
  const { rows, weights, size } = pointsAt(map.points, cluster.members);
  const [count, terms] = [weights.length, gaps[0].length + 1];
  if (count < 3 * (terms + size)) return [cluster];
  const roots = weights.map(Math.sqrt);
  const regression = new LeastSquares(count, terms);
  regression.columns.forEach((values, k) => {
    for (let i = 0; i < count; i++) values[i] = roots[i] * (k === 0 ? 1 : gaps[i][k - 1]);
  });
  regression.factor();
  const coefficients = new Float64Array(terms);
  const residuals = new Float64Array(rows.length);
  const mean = cluster.mean.map((centre, j) => {
    const response = column(rows, size, j).map((x, i) => roots[i] * (x - centre));
    regression.solve(response.slice(), coefficients, 0);
    regression.removeFit(response);
    response.forEach((residual, i) => (residuals[i * size + j] = residual));
    return centre + coefficients[0];
  });
  const divisor = cluster.weight * (1 - terms / count);
  const covariance = scatter(residuals, new Float64Array(size)).map((sum) => sum / divisor);
  const root = cholesky(covariance, size);
  if (!root) return [cluster];
  return [
    { ...cluster, weight: (1 - KEPT) * cluster.weight, mean, covariance, root },
    { ...cluster, weight: KEPT * cluster.weight },
  ];
}

/** The clusters of the particles' map, for chains whose posterior no tolerance widens. */
export function adjustedClusters(
  map: PosteriorMap,
  particles: readonly Particle[],
  datvals: Float64Array,
): Cluster[] {
  return map.clusters.flatMap((cluster) => {
    const gaps = cluster.members.map((member) =>
      particles[map.copies[member][0]].values.map((value, k) => value - datvals[k]),
    );
    return adjust(cluster, map, gaps);
  });
}
