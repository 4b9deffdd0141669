/**
 * Text as Vega can take it. Vega reads the string "if" as a keyword, and finds "constructor" and its
 * like in its own tables, wherever they stand. A space after them prevents that, and is not drawn.
 */
export function literal(text: string): string {
  return text === "if" || text in Object.prototype ? `${text} ` : text;
}
