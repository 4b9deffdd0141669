import { lazyModule } from "../../base/lazy";
import { escapeHtml } from "../html";

const hljs = lazyModule<import("highlight.js").HLJSApi>("highlight.js/lib/common");

/** Source code as HTML for the inside of a `<pre>`; an unknown language is left plain. */
export function highlight(code: string, language: string): string {
  if (!hljs().getLanguage(language)) return escapeHtml(code);
  return hljs().highlight(code, { language, ignoreIllegals: true }).value;
}
