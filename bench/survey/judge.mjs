// One run of one method on one problem, judged against the exact answer.
import { PompError } from "pomp-ts";

const MEAN_LIMIT = 0.3;
const SD_LIMIT = 0.2;
const LOG_UNITS = 1;

/** The sd is divided by the reported widening. The mean gets no such allowance. */
function judgePosterior({ params }, { posterior }) {
  const errors = Object.entries(posterior).map(([name, exact]) => {
    const { mean, sd, widening = 1 } = params[name];
    const [shift, ratio] = [(mean - exact.mean) / exact.sd, sd / exact.sd];
    const excess = Math.max(
      Math.abs(shift) / MEAN_LIMIT,
      Math.abs(ratio / widening - 1) / SD_LIMIT,
    );
    return { name, shift, ratio, widening, excess: Number.isNaN(excess) ? Infinity : excess };
  });
  const { name, shift, ratio, widening, excess } = errors.reduce((a, b) =>
    b.excess > a.excess ? b : a,
  );
  return {
    right: excess <= 1,
    width: Math.max(...errors.map((error) => error.ratio)),
    finding: `${name}: mean off by ${shift.toFixed(2)} sd, sd × ${ratio.toFixed(2)}, widening ${widening.toFixed(2)}`,
  };
}

function judgeMaximum({ coef }, { logLik, top }) {
  const gap = top - logLik(coef);
  return { right: gap <= LOG_UNITS, finding: `${gap.toFixed(2)} log units below the top` };
}

/** A search with no `converged` is content when its verdict says that it has levelled off. */
const isContent = ({ converged, verdict }, method) =>
  converged ?? (!method.maximises || verdict.includes("levelled off"));

/** The fit after the `.continue({ … })` that its verdict offers, if it offers one. */
function continued(fit, method) {
  const summary = fit.summary();
  const offer = /\.continue\((\{.*?\})\)/.exec(summary.verdict ?? "");
  if (!offer || isContent(summary, method)) return fit;
  return fit.continue({ ...new Function(`return ${offer[1]}`)(), threads: 1 });
}

/** That some simulations were discarded does not tell a user that the answer is wrong. */
const castsDoubt = (warning) => !warning.includes("was not finite");

/** A run `speaks` if it fails, warns, or does not claim to have converged. */
export function judgeRun(method, problem, { seed, follow }) {
  try {
    const first = method.fit(problem, { seed, threads: 1 });
    const fit = follow ? continued(first, method) : first;
    const summary = fit.summary();
    return {
      ...(method.maximises ? judgeMaximum : judgePosterior)(summary, problem.exact),
      speaks: !isContent(summary, method) || fit.warnings.some(castsDoubt),
      simulations: method.spent(fit, problem),
      said: [summary.verdict ?? "", ...fit.warnings].join(" ").trim(),
    };
  } catch (error) {
    if (!(error instanceof PompError)) throw error;
    return { right: false, speaks: true, finding: "failed", said: error.message.split("\n")[0] };
  }
}
