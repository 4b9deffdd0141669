import {
  checkChoice,
  checkCount,
  checkNumber,
  checkOptions,
  checkPositive,
  invalid,
  isRecord,
} from "../../base/check";
import { withContext } from "../../base/errors";
import type { OdeSettings } from "../../numeric/ode/solver";

/** How a vector field is integrated. A map ignores it. */
export interface OdeControl {
  /** `"ode45"` is explicit and `"radau"` implicit. `"auto"`, the default, switches as stiffness demands. */
  method?: "auto" | "ode45" | "radau";
  /** A step's error in a state is kept below `atol + rtol * |state|`. Default: 1e-8. */
  rtol?: number;
  /** Default: 1e-12. */
  atol?: number;
  /** The length of the first step tried. */
  hini?: number;
  /** The longest step. Steps also end at each time asked for, and at each time of the covariates. */
  hmax?: number;
  /** The most steps from one of those times to the next. Default: 100,000. */
  maxsteps?: number;
}

export interface FlowSettings {
  /** How a vector field is integrated: `rtol`, `atol`, `method`, `hmax`, `hini`, `maxsteps`. */
  odeControl?: OdeControl;
}

export function readOdeControl(given: unknown = {}): OdeSettings {
  if (!isRecord(given)) throw invalid("odeControl", "an object such as { rtol: 1e-10 }", given);
  try {
    checkOptions(given, ["method", "rtol", "atol", "hini", "hmax", "maxsteps"]);
    const { hini, hmax = Infinity } = given;
    return {
      method: checkChoice("method", given.method ?? "auto", ["auto", "ode45", "radau"]),
      rtol: checkNumber("rtol", given.rtol ?? 1e-8, 1e-14, 0.1),
      atol: checkPositive("atol", given.atol ?? 1e-12),
      hini: hini === undefined ? undefined : checkPositive("hini", hini),
      hmax: hmax === Infinity ? Infinity : checkPositive("hmax", hmax),
      maxsteps: checkCount("maxsteps", given.maxsteps ?? 100_000),
    };
  } catch (error) {
    throw withContext(error, { details: ["in odeControl"] });
  }
}
