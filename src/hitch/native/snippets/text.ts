/** What can be told about C code from its text, with no compiler. */

/** Code with its comments and literals blanked out, line for line. */
export function bareCode(code: string): string {
  const skipped = /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
  return code.replace(skipped, (text) => text.replace(/[^\n]/g, " "));
}

export function wordsOf(code: string): Set<string> {
  return new Set(bareCode(code).match(/\b[A-Za-z_]\w*/g));
}

/** The names that come before a parenthesis. */
export function calledNames(code: string): Set<string> {
  return new Set(bareCode(code).match(/\b[A-Za-z_]\w*(?=\s*\()/g));
}

/** The names that follow a lone `&`. */
export function addressedNames(code: string): Set<string> {
  return new Set(Array.from(bareCode(code).matchAll(/(?<!&)&[\s(]*(\w+)/g), (match) => match[1]));
}

/** The text with each bracket, and all that is inside it, blanked out. */
export function unbracketed(text: string): string {
  const inner = text.replace(/\([^()]*\)|\[[^[\]]*\]|\{[^{}]*\}/g, (it) => " ".repeat(it.length));
  return inner === text ? text : unbracketed(inner);
}

const DECLARATION =
  /\b(?:double|float|int|long|short|char|unsigned|bool|Rboolean|\w+_t)\b(?=[\s*]+\w)(?=([^;]*))/g;

/** Each name that is declared with one of C's plain types, and the offset at which it ends. */
export function declarationsIn(code: string): { name: string; end: number }[] {
  return [...bareCode(code).matchAll(DECLARATION)].flatMap(({ 0: type, 1: rest, index }) =>
    Array.from(unbracketed(rest).matchAll(/(?:^|,)(?:[\s*]|const\b)*(\w+)/g), (declarator) => ({
      name: declarator[1],
      end: index + type.length + declarator.index + declarator[0].length,
    })),
  );
}

/** Each `#define`, with its name and then the rest. */
export const MACRO = /^[ \t]*#[ \t]*define[ \t]+(\w+)((?:\\\n|.)*)/gm;

/** A snippet's bare code, followed by the bodies of the macros in `globals` that it uses. */
export function withMacros(code: string, globals = ""): string {
  const unused = new Map(Array.from(bareCode(globals).matchAll(MACRO), (it) => [it[1], it[2]]));
  const parts = [bareCode(code)];
  for (const part of parts) {
    for (const word of wordsOf(part)) {
      const body = unused.get(word);
      if (body !== undefined && unused.delete(word)) parts.push(body);
    }
  }
  return parts.join(";\n");
}
