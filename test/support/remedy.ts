import { ivp } from "pomp-ts";

/** Makes the call that follows the last "Try" in a verdict or a warning, on one thread and with a seed. */
export function followAdvice(fit, text: string) {
  const [, verb, options] = /.*Try \.(\w+)\((\{.*\})\)/.exec(text);
  return fit[verb]({ ...new Function("ivp", `return ${options}`)(ivp), seed: 2, threads: 1 });
}
