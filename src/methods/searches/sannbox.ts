import {
  checkCount,
  checkFunction,
  checkNumber,
  checkOptions,
  checkPositive,
  invalid,
  isList,
} from "../../base/check";
import { PompError } from "../../base/errors";
import { counted, formatCount } from "../../base/text";
import type { Rng } from "../../random/rng";
import { checkSeed, drawSeed, streamOf, type Seed } from "../../random/streams";
import {
  inShape,
  readPoint,
  Search,
  SEARCH_CONTROLS,
  type Optimum,
  type Reporter,
  type SearchControl,
  type Steps,
  bestTrial,
} from "./optimiser";

/** The controls of `sannbox`. */
export interface SannboxControl<P = number[] | Record<string, number>> extends SearchControl {
  /** The starting temperature. The default is 1. */
  temp?: number;
  /** The number of candidates at each temperature. The default is 10. */
  tmax?: number;
  /**
   * The temperature for candidate `k`, counted from 1, or an array of at least `maxit` temperatures.
   * The default is `temp / Math.log(Math.floor((k - 1) / tmax) * tmax + Math.E)`.
   */
  sched?: ((k: number, temp: number, tmax: number) => number) | ArrayLike<number>;
  /**
   * Draws a candidate from the present point, the temperature and `parscale`. The default adds
   * normal noise with standard deviation `scale * temp`. Draw from `rng`, so that `seed` applies.
   */
  candidateDist?: (par: P, temp: number, scale: P, rng: Rng) => P;
  /** Makes the run repeatable. Without one, a seed is drawn. */
  seed?: Seed;
}

const CONTROLS = [...SEARCH_CONTROLS, "temp", "tmax", "sched", "candidateDist", "seed"];

/** Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) inside a box. */
export function* sannboxSteps(
  par: unknown,
  control: SannboxControl,
  reporter: Reporter,
): Steps<Optimum> {
  checkOptions(control, CONTROLS);
  const search = new Search(par, control, reporter);
  search.checkRoomFor(search.maxit);
  const seed = checkSeed(control.seed ?? drawSeed());
  const rng = streamOf(seed, "sannbox");
  const temperatureOf = scheduleOf(control, search.maxit);
  const propose = proposalOf(control, search, rng);

  let present = yield* search.score(search.start);
  let moves = 0;
  for (let k = 1; !search.spent; k++) {
    const temperature = temperatureOf(k);
    const candidate = yield* search.score(propose(present.params, temperature));
    // Accepting a tie lets the walk cross a region in which nothing is finite.
    const noWorse = candidate.cost <= present.cost;
    if (noWorse || candidate.cost - present.cost < temperature * rng.exponential(1)) {
      if (candidate.cost !== present.cost) moves++;
      present = candidate;
    }
  }
  if (control.candidateDist === undefined && present.cost < Infinity) warnOfScale(search, moves);
  return { ...search.finish("sannbox", 0), seed };
}

/** Fewer calls than this are too few to judge the size of the steps. */
const LEAST_CALLS = 500;

/** `moves` counts the accepted steps that changed the value. */
function warnOfScale(search: Search, moves: number): void {
  const calls = search.trials.length;
  if (calls < LEAST_CALLS) return;
  const { params } = bestTrial(search);
  const sizes = params.map((x, i) => Math.abs(x) / search.parscale[i]).filter((size) => size > 0);
  const large = moves < 0.01 * calls && sizes.some((size) => size < 0.01);
  const small = moves > 0.97 * calls && sizes.some((size) => size > 100);
  if (!large && !small) return;
  const fault = large
    ? "Almost no step was accepted, so the steps are too large"
    : "Almost every step was accepted, so the steps are too small";
  search.warnings.push(`${fault}. Set parscale to about a tenth of each parameter's size.`);
}

function scheduleOf(control: SannboxControl, maxit: number): (k: number) => number {
  const temp = checkPositive("temp", control.temp ?? 1);
  const tmax = checkCount("tmax", control.tmax ?? 10);
  const { sched } = control;
  if (sched === undefined)
    return (k) => temp / Math.log(Math.floor((k - 1) / tmax) * tmax + Math.E);
  if (typeof sched === "function") {
    return (k) => checkNumber(`the temperature from sched(${k})`, sched(k, temp, tmax), 0);
  }
  if (!isList(sched)) throw invalid("sched", "a function or an array of temperatures", sched);
  if (sched.length < maxit) {
    const sizes = `${counted(sched.length, "temperature")}, but maxit is ${formatCount(maxit)}`;
    throw new PompError(`sched is too short: it has ${sizes}`, {
      hint: "Give at least maxit temperatures, or lower maxit.",
    });
  }
  const temperatures = Array.from(sched, (value, i) => checkNumber(`sched[${i}]`, value, 0));
  return (k) => temperatures[k - 1];
}

function proposalOf(
  { candidateDist }: SannboxControl,
  { shape, parscale }: Search,
  rng: Rng,
): (params: readonly number[], temperature: number) => number[] {
  if (candidateDist === undefined) {
    return (params, temperature) =>
      params.map((x, i) => x + parscale[i] * temperature * rng.normal(0, 1));
  }
  checkFunction("candidateDist", candidateDist);
  return (params, temperature) => {
    const drawn = candidateDist(inShape(shape, params), temperature, inShape(shape, parscale), rng);
    return readPoint("candidateDist's result", drawn, shape.names);
  };
}
