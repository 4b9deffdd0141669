import { formatNumber, quoted } from "../../../base/text";
import { splitRows, zipRecord } from "../../../model/columns";
import { mean } from "../../../numeric/moments";
import { normalCdf } from "../../../numeric/special";
import type { Ranks } from "./calibration";

export type Finding = "calibrated" | "overconfident" | "too wide" | "too high" | "too low";

export interface ParameterCalibration {
  /** How often the central 50, 80 and 95% intervals held the truth. */
  readonly coverage50: number;
  readonly coverage80: number;
  readonly coverage95: number;
  /** The posterior's typical standard deviation over the prior's. Near 1, nothing is learnt. */
  readonly sdRatio: number;
  /** For the hypothesis that the truth's ranks are uniform. */
  readonly pvalue: number;
  readonly finding: Finding;
}

export interface CalibrationSummary {
  readonly params: Record<string, ParameterCalibration>;
  readonly tests: number;
  /** No parameter fails, in a test that a calibrated sampler fails once in a hundred. */
  readonly calibrated: boolean;
  readonly verdict: string;
}

const FALSE_ALARMS = 0.01;
const UNINFORMED = 0.9;

export function coverage(ranks: Float64Array, level: number): number {
  return ranks.filter((rank) => Math.abs(2 * rank - 1) <= level).length / ranks.length;
}

/** Tests the ranks' centre, their spread, and their tails, and names the worst fault. */
function judge(
  ranks: Float64Array,
  level: number,
): Pick<ParameterCalibration, "pvalue" | "finding"> {
  const score = (uniform: Float64Array): number =>
    (mean(uniform) - 0.5) * Math.sqrt(12 * ranks.length);
  const [centre, spread] = [score(ranks), score(ranks.map((rank) => Math.abs(2 * rank - 1)))];
  // The arcsine of its root makes a small share nearly normal.
  const angle = (share: number): number => 2 * Math.asin(Math.sqrt(share));
  const tails = (angle(0.95) - angle(coverage(ranks, 0.95))) * Math.sqrt(ranks.length);
  const faults: [number, Finding][] = [
    [2 * normalCdf(-Math.abs(centre)), centre < 0 ? "too high" : "too low"],
    [2 * normalCdf(-Math.abs(spread)), spread > 0 ? "overconfident" : "too wide"],
    [normalCdf(-tails), "overconfident"],
  ];
  const [least, fault] = faults.reduce((a, b) => (b[0] < a[0] ? b : a));
  const pvalue = Math.min(1, faults.length * least);
  return { pvalue, finding: pvalue < level ? fault : "calibrated" };
}

function describeFault(
  name: string,
  { finding, coverage50, coverage95 }: ParameterCalibration,
): string {
  const [half, most] = [coverage50, coverage95].map((share) => formatNumber(100 * share, 2));
  return `the posterior of "${name}" is ${finding} (its 50% and 95% intervals held the truth in ${half}% and ${most}% of tests)`;
}

function verdictOf(params: [string, ParameterCalibration][], adjusted: boolean): string {
  const faulty = params.filter(([, { finding }]) => finding !== "calibrated");
  const vague = params.filter(([, { sdRatio }]) => sdRatio > UNINFORMED).map(([name]) => name);
  const caveat =
    vague.length > 0 ? ` The posterior of ${quoted(vague)} is hardly narrower than the prior.` : "";
  if (faulty.length === 0) {
    return `Calibrated: the intervals hold the truth about as often as they claim to.${caveat}`;
  }
  const cautious = faulty.every(([, { finding }]) => finding === "too wide");
  const remedy =
    adjusted && !cautious
      ? "Keep more draws from a larger nsim, use fewer probes, or leave out adjust()."
      : `${cautious ? "That errs on the safe side. " : ""}Keep a smaller share${adjusted ? "" : ", or try adjust()"}.`;
  const faults = faulty.map(([name, found]) => describeFault(name, found)).join("; ");
  return `Not calibrated: ${faults}. ${remedy}${caveat}`;
}

export function summariseCalibration(
  { estimated, ranks, sdRatios }: Ranks,
  adjusted: boolean,
): CalibrationSummary {
  const found = splitRows(estimated, ranks).values.map((own, j): ParameterCalibration => ({
    coverage50: coverage(own, 0.5),
    coverage80: coverage(own, 0.8),
    coverage95: coverage(own, 0.95),
    sdRatio: sdRatios[j],
    ...judge(own, FALSE_ALARMS / estimated.length),
  }));
  const params = zipRecord(estimated, found);
  return {
    params,
    tests: ranks.length / estimated.length,
    calibrated: found.every(({ finding }) => finding === "calibrated"),
    verdict: verdictOf(Object.entries(params), adjusted),
  };
}
