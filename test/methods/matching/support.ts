import { dist, pomp } from "pomp-ts";

/** White noise, at parameters far from those that made it. */
export const noise = pomp({ time: Array.from({ length: 40 }, (_, i) => i + 1) })
  .with({
    params: { mu: 3, sigma: 2 },
    measure: ({ mu, sigma }) => ({ y: dist.normal(mu, sigma) }),
    partrans: { log: ["sigma"] },
  })
  .simulate({ seed: 1 })
  .withCoef({ mu: 1, sigma: 1 });
const y = noise.obs("y");
export const mean = y.reduce((sum, value) => sum + value) / 40;
export const sd = Math.sqrt(y.reduce((sum, value) => sum + (value - mean) ** 2, 0) / 39);
