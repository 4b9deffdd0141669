import { PompError } from "../../../base/errors";
import { nearestName } from "../../../base/suggest";
import { compilerFailed } from "../build/build";
import type { Passage } from "./source";
import { bareCode, declarationsIn } from "./text";

/** A snippet uses a name that the model does not have, though a later `.with()` may supply it. */
export class UndeclaredName extends PompError {}

interface Complaint {
  readonly passage: Passage;
  /** Counted from 1. */
  readonly line: number;
  readonly message: string;
}

/** The first error. One inside a macro is placed by the note that follows it. */
function firstComplaint(diagnostics: string, passages: readonly Passage[]): Complaint | undefined {
  let message: string | undefined;
  for (const [, file, line, kind, text] of diagnostics.matchAll(
    /^(.*?):(\d+):(?:\d+:)? (?:fatal )?(error|note|warning): (.*)$/gm,
  )) {
    if (kind === "error") message ??= text.replace(/ \[-W.*\]$/, "");
    const passage = passages.find(({ marker }) => marker === file);
    if (message !== undefined && passage) return { passage, line: Number(line), message };
  }
  return undefined;
}

/** The compiler blames a stray brace on whatever code comes next. */
function strayBrace(passage: Passage): Complaint | undefined {
  const open: number[] = [];
  for (const [l, text] of bareCode(passage.code).split("\n").entries()) {
    for (const [brace] of text.matchAll(/[{}]/g)) {
      if (brace === "{") open.push(l + 1);
      else if (open.pop() === undefined) return { passage, line: l + 1, message: "} has no {" };
    }
  }
  const line = open.pop();
  return line === undefined ? undefined : { passage, line, message: "{ is never closed" };
}

/** The model's name that a declaration on this line takes for a local variable. */
function redeclared({ passage, line }: Complaint): { name: string; role: string } | undefined {
  const { code, bindings } = passage;
  const onLine = declarationsIn(code).filter(
    ({ end }) => code.slice(0, end).split("\n").length === line,
  );
  return bindings.find(({ name, hidden }) => !hidden && onLine.some((it) => it.name === name));
}

/** The compiler's output as an error that names the component and the line of its snippet. */
export function explainSnippets(diagnostics: string, passages: readonly Passage[]): PompError {
  const complaint = passages.map(strayBrace).find(Boolean) ?? firstComplaint(diagnostics, passages);
  if (!complaint) return compilerFailed(diagnostics);
  const { passage, message } = complaint;
  const lines = passage.code.trimEnd().split("\n");
  const line = Math.min(complaint.line, lines.length);
  const where = `the C snippet of ${passage.label}, line ${line}`;
  const details = [`${line} | ${lines[line - 1].trim()}`];

  const taken = redeclared(complaint);
  if (taken) {
    return new PompError(`${where}: declares ${taken.name}, which is the model's ${taken.role}`, {
      details,
      hint: "The model's names are declared already. Give the local variable another name.",
    });
  }
  const unknown = /'(\w+)' undeclared|undeclared identifier '(\w+)'/.exec(message);
  if (unknown) {
    const name = unknown[1] ?? unknown[2];
    const known = passage.bindings.map((binding) => binding.name);
    const near = nearestName(name, known);
    return new UndeclaredName(`${where}: "${name}" is not declared`, {
      details,
      hint:
        (near === undefined ? "" : `Did you mean "${near}"? `) +
        "A state belongs in statenames, a parameter in params, and an observable in the data or obsnames.",
    });
  }
  const hint = /implicit|undeclared function/.test(message)
    ? "Define the function in globals. The headers pomp/r-names.h and pomp/r-math.h list those that every snippet has."
    : /read-only|not assignable/.test(message)
      ? `${passage.label} may read this value, but not change it.`
      : "Use verbose: true to see all that the compiler said.";
  return new PompError(`${where}: ${message}`, { details, hint });
}
