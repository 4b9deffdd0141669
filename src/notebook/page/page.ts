import { stripVTControlCharacters } from "node:util";
import { VEGA_LITE } from "../bundles";
import { escapeHtml, inlineSvg } from "../html";
import type { Bundle } from "../kernel";
import { chartScripts, mathStyles } from "./assets";
import { highlight } from "./highlight";
import { firstHeading, renderMarkdown, type Pictures } from "./markdown";
import { PAGE_STYLES } from "./styles";

/** One part of a page. */
export type PageBlock =
  | { readonly markdown: string; readonly pictures: Pictures }
  | { readonly code: string }
  | { readonly stderr: string }
  | { readonly output: Bundle };

const CHART = '<figure class="chart">';

/** A whole page in one file that needs no network. Its first heading, or else `name`, titles it. */
export function renderPage(name: string, blocks: readonly PageBlock[]): string {
  const body = blocks.map(blockHtml).join("\n");
  const headings = blocks.map((block) => "markdown" in block && firstHeading(block.markdown));
  return `<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(headings.find(Boolean) || name)}</title>
<link rel="icon" href="data:,">
<style>${body.includes('class="katex"') ? mathStyles() : ""}${PAGE_STYLES}</style>
</head>
<body>
<main>
${body}
</main>
${body.includes(CHART) ? chartScripts() : ""}
</body>
</html>
`;
}

function blockHtml(block: PageBlock): string {
  if ("markdown" in block) return prose(block.markdown, block.pictures);
  if ("code" in block) return `<pre class="code">${highlight(block.code, "typescript")}</pre>`;
  if ("stderr" in block) return preformatted("stderr", block.stderr);
  return outputHtml(block.output);
}

function prose(markdown: string, pictures: Pictures = { directory: "." }): string {
  return `<div class="prose">${renderMarkdown(markdown, pictures)}</div>`;
}

function preformatted(kind: string, text: string): string {
  return `<pre class="${kind}">${escapeHtml(stripVTControlCharacters(text).trimEnd())}</pre>`;
}

/** The richest form of an output that the page can show. */
function outputHtml(bundle: Bundle): string {
  const text = (type: string): string => String(bundle[type] ?? "");
  const svg = inlineSvg(text("image/svg+xml"));
  if (bundle[VEGA_LITE]) {
    const spec = JSON.stringify(bundle[VEGA_LITE]).replaceAll("<", "\\u003c");
    return `${CHART}<div class="static">${svg}</div><script type="application/json">${spec}</script></figure>`;
  }
  if (bundle["text/html"]) return `<div class="output">${text("text/html")}</div>`;
  if (svg) return `<div class="output static">${svg}</div>`;
  const picture = ["image/png", "image/jpeg", "image/gif"].find((type) => bundle[type]);
  if (picture)
    return `<p><img alt="" src="data:${picture};base64,${escapeHtml(text(picture))}"></p>`;
  const markdown = text("text/markdown") || text("text/latex");
  if (markdown) return prose(markdown);
  return preformatted("text", text("text/plain") || `[${Object.keys(bundle).join(", ")}]`);
}
