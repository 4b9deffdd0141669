// The models of models.mjs with the C snippets of peers/models.R, unchanged.
import { covariateTable, Csnippet, datasets, discreteTime, euler, pomp } from "pomp-ts";
import { tableOf } from "./models.mjs";

export const rickerModel = (data = tableOf("ricker")) =>
  pomp(data, { times: "time", t0: 0 }).with({
    params: { r: 44.7, sigma: 0.3, phi: 10, N_0: 7 },
    statenames: ["N"],
    paramnames: ["r", "sigma", "phi"],
    rprocess: discreteTime(Csnippet("N = r * N * exp(-N + rnorm(0, sigma));")),
    rmeasure: Csnippet("y = rpois(phi * N);"),
    dmeasure: Csnippet("lik = dpois(y, phi * N, give_log);"),
    dprior: Csnippet(`
      lik = dunif(r, 1, 200, 1) + dunif(sigma, 0.01, 2, 1) + dunif(phi, 1, 50, 1);
      if (!give_log) lik = exp(lik);`),
    partrans: { log: ["r", "sigma", "phi"] },
  });

export const fluModel = () =>
  pomp(datasets.schoolFlu(), { times: "day", t0: 0 }).with({
    params: { R0: 2, rho: 0.5, gamma: 1 / 2.6, N: 370, I_0: 2 },
    statenames: ["S", "I", "C"],
    accumvars: "C",
    paramnames: ["R0", "rho", "gamma", "N", "I_0"],
    rinit: Csnippet("S = N - I_0; I = I_0; C = 0;"),
    rprocess: euler(
      Csnippet(`
        double infected = rbinom(S, 1 - exp(-R0 * gamma * I / N * dt));
        double recovered = rbinom(I, 1 - exp(-gamma * dt));
        S -= infected; I += infected - recovered; C += infected;`),
      { deltaT: 0.25 },
    ),
    rmeasure: Csnippet("cases = rpois(rho * C + 0.1);"),
    dmeasure: Csnippet("lik = dpois(cases, rho * C + 0.1, give_log);"),
    dprior: Csnippet(`
      lik = dunif(R0, 0.8, 5, 1) + dunif(rho, 0.1, 1, 1);
      if (!give_log) lik = exp(lik);`),
    partrans: { log: "R0", logit: "rho" },
  });

export const sirModel = (data = tableOf("sir")) =>
  pomp(data, { times: "time", t0: 0 }).with({
    params: { beta: 0.3, gamma: 0.1, N: 1e5, I0: 100 },
    statenames: ["S", "I", "R", "C"],
    accumvars: "C",
    paramnames: ["beta", "gamma", "N", "I0"],
    rinit: Csnippet("S = N - I0; I = I0; R = 0; C = 0;"),
    rprocess: euler(
      Csnippet(`
        double infected = rbinom(S, 1 - exp(-beta * I / N * dt));
        double recovered = rbinom(I, 1 - exp(-gamma * dt));
        S -= infected; I += infected - recovered; R += recovered; C += infected;`),
      { deltaT: 0.25 },
    ),
    rmeasure: Csnippet("incidence = rpois(C + 1e-6);"),
    dmeasure: Csnippet("lik = dpois(incidence, C + 1e-6, give_log);"),
  });

const weeks = Array.from({ length: 111 }, (_, week) => week / 52);

export const seasonalModel = (data = tableOf("seasonal")) =>
  pomp(data, { times: "time", t0: 0 }).with({
    // prettier-ignore
    params: {
      beta: 400, gamma: 26, mu: 0.02, iota: 2, sigma: 0.05, rho: 0.6, k: 20, amp: 0.2, pop: 1e6,
    },
    statenames: ["S", "I", "R", "C"],
    accumvars: "C",
    paramnames: ["beta", "gamma", "mu", "iota", "sigma", "rho", "k", "amp", "pop"],
    covar: covariateTable(
      { season: weeks.map((t) => Math.cos(2 * Math.PI * t)) },
      { times: weeks },
    ),
    rinit: Csnippet(
      "S = nearbyint(0.065 * pop); I = nearbyint(0.001 * pop); R = pop - S - I; C = 0;",
    ),
    rprocess: euler(
      Csnippet(`
        double rate[4], moved[4];
        rate[0] = beta * (1 + amp * season) * (I + iota) / pop * rgammawn(sigma, dt) / dt;
        rate[1] = mu; rate[2] = gamma; rate[3] = mu;
        double born = rpois(mu * pop * dt);
        reulermultinom(2, S, &rate[0], dt, &moved[0]);
        reulermultinom(2, I, &rate[2], dt, &moved[2]);
        double died = rbinom(R, 1 - exp(-mu * dt));
        S += born - moved[0] - moved[1];
        I += moved[0] - moved[2] - moved[3];
        R += moved[2] - died;
        C += moved[2];`),
      { deltaT: 1 / 364 },
    ),
    rmeasure: Csnippet("cases = rnbinom_mu(k, rho * C);"),
    dmeasure: Csnippet("lik = dnbinom_mu(cases, k, rho * C, give_log);"),
  });

const tenths = Array.from({ length: 251 }, (_, i) => i / 10);

export const lorenzModel = (data = tableOf("lorenz")) =>
  pomp(data, { times: "time", t0: 0 }).with({
    params: { force: 3, amp: 0.5, sigma: 1, tau: 2 },
    statenames: Array.from({ length: 10 }, (_, i) => `X${i + 1}`),
    paramnames: ["force", "amp", "sigma", "tau"],
    covar: covariateTable(
      { season: tenths.map((t) => Math.sin(t)), damping: tenths.map((t) => 1 + t / 100) },
      { times: tenths },
    ),
    rinit: Csnippet("double *X = &X1; for (int i = 0; i < 10; i++) X[i] = force + (i == 0);"),
    rprocess: euler(
      Csnippet(`
        double *X = &X1, next[10], F = force * (1 + amp * season), sd = sigma * sqrt(dt);
        for (int i = 0; i < 10; i++)
          next[i] = X[i] + ((X[(i + 1) % 10] - X[(i + 8) % 10]) * X[(i + 9) % 10] - damping * X[i] + F) * dt + rnorm(0, sd);
        for (int i = 0; i < 10; i++) X[i] = next[i];`),
      { deltaT: 0.025 },
    ),
    rmeasure: Csnippet("a = rnorm(X1, tau); b = rnorm(X6, tau);"),
    dmeasure: Csnippet(`
      lik = dnorm(a, X1, tau, 1) + dnorm(b, X6, tau, 1);
      if (!give_log) lik = exp(lik);`),
  });
