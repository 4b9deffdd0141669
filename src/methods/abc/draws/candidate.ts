import { withContext } from "../../../base/errors";
import type { WorkhorseName } from "../../../hitch/types";
import { hasComponent } from "../../../hitch/workhorses";
import { paramVector } from "../../../model/params";
import type { Model } from "../../../model/types";
import type { Probes } from "../../../probes/probe-set";
import type { Rng } from "../../../random/rng";
import { probeSimulator } from "../../matching/probe/simulator";
import type { ProbeSimulator } from "../../matching/probe/simulator";
import type { KernelProposer } from "../smc/local-kernel";
import type { Space } from "./space";

/** A model to draw from. There are several only when they are being compared. */
export interface Candidate {
  readonly model: Model;
  readonly space: Space;
  /** Its prior probability. */
  readonly probability: number;
  /** Its name among several. */
  readonly name?: string;
}

export function priorNeeds(model: Model): WorkhorseName[] {
  return (["rprior", "dprior"] as const).filter((name) => hasComponent(model, name));
}

/** Runs `body`, and names the candidate, if it is one of several, in whatever it throws. */
export function inCandidate<T>({ name }: Pick<Candidate, "name">, body: () => T): T {
  try {
    return body();
  } catch (error) {
    throw name === undefined ? error : withContext(error, { details: [`model: ${name}`] });
  }
}

/** One candidate, ready to propose and simulate on this thread. */
export class Drawer {
  readonly simulator: ProbeSimulator;
  readonly params: Float64Array;
  readonly places: number[];
  private readonly origin: Float64Array;
  private readonly held: Float64Array;
  private readonly drawable: boolean;
  /** A hand-written `dprior` may rule out some of what `rprior` draws. */
  private readonly vetted: boolean;
  private logPrior = 0;

  constructor({ model, space }: Candidate, probes: Probes) {
    this.simulator = probeSimulator(model, probes, priorNeeds(model));
    const names = this.simulator.horses.layout.params;
    this.places = space.estimated.map((name) => names.indexOf(name));
    this.origin = paramVector(names, space.origin);
    this.held = paramVector(names, space.held);
    this.params = this.origin.slice();
    this.drawable = hasComponent(model, "rprior");
    this.vetted = model.definition.components.dprior !== undefined;
  }

  /** False if the prior rules the proposal out. */
  propose(proposer: KernelProposer | null, rng: Rng): boolean {
    const { params, simulator } = this;
    params.set(proposer ? this.held : this.origin);
    if (proposer) {
      if (!proposer.propose(params, this.places, rng)) return false;
    } else {
      if (this.drawable) simulator.horses.rprior(params, rng);
      if (!this.vetted) return true;
    }
    return (this.logPrior = simulator.horses.dprior(params)) > -Infinity;
  }

  logWeight(proposer: KernelProposer | null): number {
    return proposer ? this.logPrior - proposer.logDensity(this.params, this.places) : 0;
  }
}
