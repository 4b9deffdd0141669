import {
  checkBeta,
  checkBetaBinomial,
  checkBinomial,
  checkEulerMultinomial,
  checkExponential,
  checkGamma,
  checkGammaWhiteNoise,
  checkLogNormal,
  checkLogUniform,
  checkNegBinomial,
  checkNormal,
  checkPoisson,
  checkStudentT,
  checkUniform,
} from "./arguments";
import type {
  Distribution,
  ExitsDistribution,
  JointDistribution,
  ScalarDistribution,
} from "./distribution";
import { JointMember } from "./joint/joint-member";
import { Member } from "./member";
import { type Bounds, Truncated } from "./truncated";

/**
 * Probability distributions, for a model's `measure` and `prior`. Each has `.sample(rng)`,
 * `.logDensity(x)`, `.mean`, `.variance` and `.support`. One of a single number also has
 * `.cdf(x)` and `.quantile(p)`, and one of an array has `.covariance`.
 *
 * @example
 * flu.with({
 *   measure: ({ C, rho }) => ({ cases: dist.negBinomial(10, rho * C + 0.1) }),
 *   prior: { R0: dist.logNormal(Math.log(2), 0.3), rho: dist.beta(2, 2) },
 * });
 */
export const dist = Object.freeze({
  /**
   * Equally likely anywhere from `min` to `max`.
   *
   * @example
   * dist.uniform(0.8, 5).mean;
   */
  uniform(min = 0, max = 1): ScalarDistribution {
    checkUniform(min, max);
    return new Member("uniform", min, max);
  },

  /**
   * Equally likely in each order of magnitude from `min` to `max`, which are not logarithms.
   *
   * @example
   * dist.logUniform(0.001, 10).quantile(0.5);
   */
  logUniform(min: number, max: number): ScalarDistribution {
    checkLogUniform(min, max);
    return new Member("logUniform", min, max);
  },

  /**
   * The normal distribution. `sd` is the standard deviation, not the variance.
   *
   * @example
   * dist.normal(10, 2).logDensity(11);
   */
  normal(mean = 0, sd = 1): ScalarDistribution {
    checkNormal(mean, sd);
    return new Member("normal", mean, sd);
  },

  /**
   * A positive number whose logarithm is `normal(meanlog, sdlog)`. Its median is `exp(meanlog)`.
   *
   * @example
   * dist.logNormal(Math.log(2), 0.3).mean;
   */
  logNormal(meanlog = 0, sdlog = 1): ScalarDistribution {
    checkLogNormal(meanlog, sdlog);
    return new Member("logNormal", meanlog, sdlog);
  },

  /**
   * The waiting time for an event that comes at a constant `rate`. Its mean is `1 / rate`.
   *
   * @example
   * dist.exponential(0.5).mean;
   */
  exponential(rate = 1): ScalarDistribution {
    checkExponential(rate);
    return new Member("exponential", rate);
  },

  /**
   * The gamma distribution, with mean `shape * scale`. The second argument is not a rate.
   *
   * @example
   * dist.gamma(4, 0.5).variance;
   */
  gamma(shape: number, scale = 1): ScalarDistribution {
    checkGamma(shape, scale);
    return new Member("gamma", shape, scale);
  },

  /**
   * A proportion, with mean `a / (a + b)`.
   *
   * @example
   * dist.beta(2, 8).logDensity(0.25);
   */
  beta(a: number, b: number): ScalarDistribution {
    checkBeta(a, b);
    return new Member("beta", a, b);
  },

  /**
   * Student's t with `df` degrees of freedom, stretched by `scale` and moved to `location`.
   *
   * @example
   * dist.studentT(4, 100, 15).logDensity(160);
   */
  studentT(df: number, location = 0, scale = 1): ScalarDistribution {
    checkStudentT(df, location, scale);
    return new Member("studentT", df, location, scale);
  },

  /**
   * A count whose variance equals its mean.
   *
   * @example
   * dist.poisson(3.5).logDensity(2);
   */
  poisson(mean: number): ScalarDistribution {
    checkPoisson(mean);
    return new Member("poisson", mean);
  },

  /**
   * The number of successes in `size` trials, each of probability `prob`.
   *
   * @example
   * dist.binomial(40, 0.6).logDensity(25);
   */
  binomial(size: number, prob: number): ScalarDistribution {
    checkBinomial(size, prob);
    return new Member("binomial", size, prob);
  },

  /**
   * An overdispersed count, with mean `mu` and variance `mu + mu² / size`.
   *
   * @example
   * dist.negBinomial(20, 300).variance;
   */
  negBinomial(size: number, mu: number): ScalarDistribution {
    checkNegBinomial(size, mu);
    return new Member("negBinomial", size, mu);
  },

  /**
   * A binomial count whose probability is drawn from `beta(prob * theta, (1 - prob) * theta)`.
   * The smaller `theta` is, the greater the overdispersion.
   *
   * @example
   * dist.betaBinomial(40, 0.6, 10).variance;
   */
  betaBinomial(size: number, prob: number, theta: number): ScalarDistribution {
    checkBetaBinomial(size, prob, theta);
    return new Member("betaBinomial", size, prob, theta);
  },

  /**
   * How many of `size` individuals leave by each route within `dt`, at the competing `rates`
   * (He, Ionides and King 2010). A draw, the mean and the variance have one entry for each route.
   *
   * @example
   * dist.eulerMultinomial(100, [0.5, 0.01], 0.25).logDensity([12, 0]);
   */
  eulerMultinomial(size: number, rates: ArrayLike<number>, dt: number): ExitsDistribution {
    checkEulerMultinomial(size, rates, dt);
    return new Member("eulerMultinomial", size, Array.from(rates), dt);
  },

  /**
   * How many of `size` individuals fall in each class. `probs` are scaled to add up to 1.
   *
   * @example
   * dist.multinomial(10, [0.2, 0.3, 0.5]).logDensity([1, 4, 5]);
   */
  multinomial(size: number, probs: ArrayLike<number>): JointDistribution {
    return new JointMember("multinomial", size, probs);
  },

  /**
   * Shares that add up to 1, with means in proportion to `alpha`. The larger its sum, the less they vary.
   *
   * @example
   * dist.dirichlet([2, 3, 5]).sample(createRng(1));
   */
  dirichlet(alpha: ArrayLike<number>): JointDistribution {
    return new JointMember("dirichlet", alpha);
  },

  /**
   * The multivariate normal distribution. `covariance` is an array of rows, with variances on its diagonal.
   *
   * @example
   * dist.mvNormal([0, 1], [[1, 0.5], [0.5, 2]]).logDensity([0.3, 0.8]);
   */
  mvNormal(mean: ArrayLike<number>, covariance: ArrayLike<ArrayLike<number>>): JointDistribution {
    return new JointMember("mvNormal", mean, covariance);
  },

  /**
   * An increment of gamma white noise over `dt`, with mean `dt` and variance `sigma² * dt`
   * (Bretó et al. 2009). To make a rate noisy, multiply it by the increment over `dt`.
   *
   * @example
   * dist.gammaWhiteNoise(0.05, 1 / 365).sample(createRng(1));
   */
  gammaWhiteNoise(sigma: number, dt: number): ScalarDistribution {
    checkGammaWhiteNoise(sigma, dt);
    return new Member("gammaWhiteNoise", sigma, dt);
  },

  /**
   * A distribution of `dist`, kept to the values from `lower` to `upper`. Both are included, and
   * either may be left out.
   *
   * @example
   * dist.truncated(dist.normal(2, 1), { lower: 0 }).mean;
   */
  truncated(distribution: Distribution, bounds: Bounds): ScalarDistribution {
    return new Truncated(distribution, bounds);
  },
});
