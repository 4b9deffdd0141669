import { counted, formatCount, formatNumber } from "../../../base/text";

/** What has been seen of the simulations, in constant memory, to explain a fit that goes wrong. */
export interface SimulationTally {
  simulations: number;
  /** Simulations on which a probe was not finite. */
  failed: number;
  /** The range of each probe. */
  readonly lowest: Float64Array;
  readonly highest: Float64Array;
  /** The smallest distance, and the probe values that had it. */
  nearest: number;
  readonly nearestValues: Float64Array;
}

export function newTally(width: number): SimulationTally {
  const filled = (value: number): Float64Array => new Float64Array(width).fill(value);
  return {
    simulations: 0,
    failed: 0,
    lowest: filled(Infinity),
    highest: filled(-Infinity),
    nearest: Infinity,
    nearestValues: filled(NaN),
  };
}

/** Counts the row of probe values at `offset`. */
export function tallyRow(
  tally: SimulationTally,
  rows: Float64Array,
  offset: number,
  distance: number,
): void {
  const { lowest, highest } = tally;
  let finite = true;
  for (let j = 0; j < lowest.length; j++) {
    const value = rows[offset + j];
    if (value < lowest[j]) lowest[j] = value;
    if (value > highest[j]) highest[j] = value;
    if (!Number.isFinite(value)) finite = false;
  }
  tally.simulations++;
  if (!finite) tally.failed++;
  if (distance < tally.nearest) {
    tally.nearest = distance;
    tally.nearestValues.set(rows.subarray(offset, offset + lowest.length));
  }
}

/** Counts every row, with its distance if there are any. */
export function tallyRows(
  tally: SimulationTally,
  rows: Float64Array,
  distances?: Float64Array,
): SimulationTally {
  const width = tally.lowest.length;
  for (let i = 0; i < rows.length / width; i++) {
    tallyRow(tally, rows, i * width, distances?.[i] ?? NaN);
  }
  return tally;
}

export function mergeTallies(tallies: readonly SimulationTally[]): SimulationTally {
  const total = newTally(tallies[0].lowest.length);
  for (const tally of tallies) {
    total.simulations += tally.simulations;
    total.failed += tally.failed;
    tally.lowest.forEach((x, j) => (total.lowest[j] = Math.min(total.lowest[j], x)));
    tally.highest.forEach((x, j) => (total.highest[j] = Math.max(total.highest[j], x)));
    if (tally.nearest < total.nearest) {
      total.nearest = tally.nearest;
      total.nearestValues.set(tally.nearestValues);
    }
  }
  return total;
}

/** The data's probe values, by label. */
export interface ObservedProbes {
  readonly labels: readonly string[];
  readonly datvals: Float64Array;
}

/** With fewer simulations, a right model's data would often fall outside their range by chance. */
const ENOUGH_FOR_RANGE = 200;

const DOUBT = "The model or the prior may be wrong, and then the posterior means little.";

/** Whether the data's value of probe `j` lies beyond those of a tally, by more than rounding. */
function isOutside(
  { lowest, highest }: SimulationTally,
  datvals: Float64Array,
  j: number,
): boolean {
  const rounding = 1e-12 * Math.abs(datvals[j]);
  return datvals[j] < lowest[j] - rounding || datvals[j] > highest[j] + rounding;
}

/** The first probe whose value on the data is beyond all of a tally's, if those are enough to tell. */
export function outsideProbe(matched: SimulationTally, datvals: Float64Array): number | undefined {
  const j = datvals.findIndex((_, k) => isOutside(matched, datvals, k));
  return j < 0 || matched.simulations < ENOUGH_FOR_RANGE ? undefined : j;
}

/** Each probe may be within reach on its own, and yet the accepted simulations all miss on one side. */
function jointWarnings(matched: SimulationTally, { labels, datvals }: ObservedProbes): string[] {
  const j = outsideProbe(matched, datvals);
  if (j === undefined) return [];
  return [
    `The data lie outside what the model produced, if the probes are taken together: "${labels[j]}" is ` +
      `${formatNumber(datvals[j])}, but ran from ${formatNumber(matched.lowest[j])} to ` +
      `${formatNumber(matched.highest[j])} in the ${formatCount(matched.simulations)} simulations ` +
      `that were accepted. ${DOUBT}`,
  ];
}

/** What the simulations say against the model or the probes. `matched` are those accepted. */
export function simulationWarnings(
  tally: SimulationTally,
  observed: ObservedProbes,
  matched?: SimulationTally,
): string[] {
  const { labels, datvals } = observed;
  const { simulations, failed, lowest, highest } = tally;
  const warnings: string[] = [];
  if (failed > 0) {
    warnings.push(
      `A probe was not finite on ${formatCount(failed)} of ${counted(simulations, "simulation")}, ` +
        "which were rejected.",
    );
  }
  if (simulations - failed < ENOUGH_FOR_RANGE) return warnings;
  labels.forEach((label, j) => {
    if (isOutside(tally, datvals, j)) {
      warnings.push(
        `The data lie outside what the model produced: "${label}" is ${formatNumber(datvals[j])}, but ran ` +
          `from ${formatNumber(lowest[j])} to ${formatNumber(highest[j])} in ${counted(simulations, "simulation")}. ` +
          DOUBT,
      );
    } else if (lowest[j] === highest[j]) {
      warnings.push(`The probe "${label}" was the same on every simulation, so it tells nothing.`);
    }
  });
  const reachable = labels.every((_, j) => !isOutside(tally, datvals, j));
  return matched && reachable ? [...warnings, ...jointWarnings(matched, observed)] : warnings;
}

/** How near the simulations came, and which probe kept the nearest one out. */
export function describeNearest(
  tally: SimulationTally,
  { labels, datvals }: ObservedProbes,
  scale: Float64Array,
): string {
  if (tally.simulations === 0) return "The prior refused every proposal, so nothing was simulated.";
  if (tally.nearest === Infinity) return "No simulation had a finite distance.";
  const gaps = Array.from(
    datvals,
    (value, j) => Math.abs(value - tally.nearestValues[j]) / scale[j],
  );
  const j = gaps.indexOf(Math.max(...gaps));
  return (
    `The smallest distance seen was ${formatNumber(tally.nearest)}, and the probe most to blame is ` +
    `"${labels[j]}" (data ${formatNumber(datvals[j])}, simulated ${formatNumber(tally.nearestValues[j])}).`
  );
}
