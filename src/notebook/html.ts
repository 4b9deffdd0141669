import { lazyModule } from "../base/lazy";

const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** Text that stays text in an element or an attribute. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

const crypto = lazyModule<typeof import("node:crypto")>("node:crypto");

/** An SVG fit to stand beside others: Vega's ids repeat, and a chart would take another's clip. */
export function inlineSvg(svg: string): string {
  const prefix = `s${crypto().createHash("sha256").update(svg).digest("hex").slice(0, 8)}-`;
  return svg.replace(/<[^<>]*>/g, (tag) => tag.replace(/ id="|="url\(#|href="#/g, `$&${prefix}`));
}
