import { isRecord } from "../../base/check";
import { PompError, withContext } from "../../base/errors";
import { suggestion } from "../../base/suggest";
import { describe } from "../../base/text";
import type { DependentPrior, Inputs, Prior } from "../../model/types";
import type { Distribution } from "../../random/distribution";
import { Truncated } from "../../random/truncated";
import { isStub, stubError } from "../../values/stubs";
import { namesRead } from "../analysis/analyse";

/** Is told the distribution of the parameter at `index`. It returns false if its value is impossible. */
export type Visitor = (distribution: Distribution, index: number) => boolean;

/** Visits each parameter that has a prior, after those on which its prior depends. */
export type PriorWalk = (params: Float64Array, visit: Visitor) => void;

export function isScalarDistribution(value: unknown): value is Distribution {
  if (!isRecord(value)) return false;
  const usable = typeof value.sample === "function" && typeof value.logDensity === "function";
  // A truncated distribution is always of one number, and its mean is costly.
  return usable && (value instanceof Truncated || !Array.isArray(value.mean));
}

function cycleError(path: readonly string[], name: string): PompError {
  const cycle = [...path.slice(path.indexOf(name)), name].map((each) => `"${each}"`);
  return new PompError(`the prior has a cycle: ${cycle.join(" depends on ")}`, {
    hint: "Give one of these parameters a prior that depends on none of them.",
  });
}

/** Refuses any cycle that the text of the entries shows. A walk finds the others. */
export function checkNoCycle(prior: Prior): void {
  const cleared = new Set<string>();
  const follow = (name: string, path: readonly string[]): void => {
    if (path.includes(name)) throw cycleError(path, name);
    if (cleared.has(name) || !Object.hasOwn(prior, name)) return;
    for (const parent of namesRead(prior[name]) ?? []) follow(parent, [...path, name]);
    cleared.add(name);
  };
  for (const name of Object.keys(prior)) follow(name, []);
}

/** What an entry is given: it throws at the reading of any name but those of `readers`. */
function guardedInputs(readers: ReadonlyMap<string, () => unknown>): Inputs {
  const guard = new Proxy(
    {},
    {
      get(target, name, receiver) {
        if (typeof name === "symbol" || name in target) return Reflect.get(target, name, receiver);
        throw new PompError(`reads "${name}", which is neither a parameter nor in userdata`, {
          hint: `${suggestion(name, [...readers.keys()])} A prior sees neither time nor covariates.`,
        });
      },
    },
  );
  const getters = [...readers].map(([name, get]) => [name, { get }]);
  return Object.freeze(Object.create(guard, Object.fromEntries(getters)));
}

/** Thrown through an entry to leave it, when it reads a value that is impossible. */
const IMPOSSIBLE = Symbol("impossible");

/**
 * The order is found as the entries run: reading a parameter first visits it. So an entry may work
 * out the names that it reads, and never sees a value that its own prior rules out.
 */
export function priorWalk(
  prior: Prior,
  names: readonly string[],
  userdata: Readonly<Record<string, unknown>>,
): PriorWalk {
  const plain: [Distribution, number][] = [];
  const dependent = new Map<number, DependentPrior>();
  for (const [name, entry] of Object.entries(prior)) {
    if (isStub(entry)) throw stubError(`the prior of "${name}"`, entry);
    if (typeof entry === "function") dependent.set(names.indexOf(name), entry);
    else plain.push([entry, names.indexOf(name)]);
  }

  let params: Float64Array;
  let visit: Visitor;
  /** The error that is on its way out, and already names its entry. */
  let worded: unknown;
  const visited = new Uint8Array(names.length);
  const path: string[] = [];

  const read = (index: number): number => {
    const entry = dependent.get(index);
    if (entry && !visited[index]) {
      if (path.includes(names[index])) throw (worded = cycleError(path, names[index]));
      path.push(names[index]);
      if (!visit(distributionOf(entry, names[index]), index)) throw IMPOSSIBLE;
      path.pop();
      visited[index] = 1;
    }
    return params[index];
  };
  const inputs = guardedInputs(
    new Map([
      ...Object.entries(userdata).map(([name, value]) => [name, () => value] as const),
      ...names.map((name, index) => [name, () => read(index)] as const),
    ]),
  );

  const distributionOf = (entry: DependentPrior, name: string): Distribution => {
    try {
      const returned: unknown = entry(inputs);
      if (isScalarDistribution(returned)) return returned;
      throw new PompError(`returned ${describe(returned)}, not a distribution of one number`, {
        hint: "Write it as in b: ({ mu }) => dist.normal(mu, 2).",
      });
    } catch (error) {
      if (error === IMPOSSIBLE || error === worded) throw error;
      const reads = namesRead(entry);
      const values = names.flatMap((each, j) => (reads?.has(each) ? `${each} = ${params[j]}` : []));
      const details = values.length > 0 ? [`parameters: ${values.join(", ")}`] : [];
      const inner = withContext(error, { details });
      throw (worded = new PompError(`the prior of "${name}": ${inner.headline}`, inner));
    }
  };

  return (values, visitor) => {
    let possible = true;
    for (const [distribution, index] of plain) possible = visitor(distribution, index) && possible;
    if (!possible || dependent.size === 0) return;
    [params, visit] = [values, visitor];
    visited.fill(0);
    path.length = 0;
    try {
      for (const index of dependent.keys()) read(index);
    } catch (error) {
      if (error !== IMPOSSIBLE) throw error;
    }
  };
}
