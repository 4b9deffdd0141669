// Text that already starts with apostrophes gets one more, so that the guard can always be undone.
const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@])/;

/** Puts an apostrophe before text that a spreadsheet would run as a formula. */
export function guardFormula(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unguardFormula(text: string): string {
  return text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;
}
