import { instructionsOf, isSimple, variablesIn } from "./ir";
import type { Atom, Body, Instruction, Simple, Variable } from "./ir";

/** A draw moves the stream and a score checks its arguments, whether or not the value is used. */
export function hasEffect({ kind }: Simple): boolean {
  return kind === "draw" || kind === "score" || kind === "fail" || kind === "output";
}

/** Without the exits that lead only to where the code would go next: the ends of `ending`. */
function straightened(body: Body, ending: readonly number[] = []): Instruction[] {
  return body.flatMap((it, position): Instruction[] => {
    const next = position === body.length - 1 ? ending : [];
    if (it.kind === "exit" && next.includes(it.label)) return [];
    if (it.kind === "loop") return [{ ...it, body: straightened(it.body) }];
    if (it.kind === "if") {
      const [yes, no] = [it.yes, it.no].map((arm) => straightened(arm, next));
      return yes.length + no.length > 0 ? [{ ...it, yes, no }] : [];
    }
    if (it.kind !== "block") return [it];
    const inner = straightened(it.body, [...next, it.label]);
    const isLeft = instructionsOf(inner).some((i) => i.kind === "exit" && i.label === it.label);
    return isLeft ? [{ ...it, body: inner }] : inner;
  });
}

function liveVariables(body: Body): Set<Variable> {
  const sources = new Map<Variable, Atom[]>();
  const pending: Atom[] = [];
  for (const it of instructionsOf(body)) {
    if (it.kind === "if") pending.push(it.test);
    if (!isSimple(it)) continue;
    if (hasEffect(it)) pending.push(...it.args);
    else sources.set(it.to[0], [...(sources.get(it.to[0]) ?? []), ...it.args]);
  }
  const live = new Set(variablesIn(pending));
  for (const variable of live) variablesIn(sources.get(variable) ?? []).forEach((v) => live.add(v));
  return live;
}

function onlyLive(body: Body, live: ReadonlySet<Variable>): Instruction[] {
  return body.flatMap((it): Instruction[] => {
    if (isSimple(it)) return hasEffect(it) || live.has(it.to[0]) ? [it] : [];
    if (it.kind === "if")
      return [{ ...it, yes: onlyLive(it.yes, live), no: onlyLive(it.no, live) }];
    return [it.kind === "exit" ? it : { ...it, body: onlyLive(it.body, live) }];
  });
}

/** The same program without its idle instructions, branches and jumps. */
export function prune(body: Body): Body {
  const pruned = straightened(onlyLive(body, liveVariables(body)));
  return instructionsOf(pruned).length < instructionsOf(body).length ? prune(pruned) : pruned;
}
