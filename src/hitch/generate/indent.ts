/** Generated code laid out for reading. Brackets in strings may mislead it, so it is never run. */
export function indent(source: string): string {
  let depth = 0;
  const lines = source.split("\n").map((line) => {
    const text = line.trim();
    const own = Math.max(0, depth - (/^[)\]}]/.test(text) ? 1 : 0));
    depth += text.split(/[([{]/).length - text.split(/[)\]}]/).length;
    return text && "  ".repeat(own) + text;
  });
  return lines.join("\n");
}
