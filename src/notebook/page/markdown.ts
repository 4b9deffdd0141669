import { existsSync, readFileSync } from "node:fs";
import { extname, resolve } from "node:path";
import { lazyModule } from "../../base/lazy";
import { escapeHtml } from "../html";
import { highlight } from "./highlight";

type MarkdownIt = InstanceType<typeof import("markdown-it")>;

const markdownIt = lazyModule<typeof import("markdown-it")>("markdown-it");
const mathPlugin = lazyModule<{ default(md: MarkdownIt, options: object): void }>(
  "@vscode/markdown-it-katex",
);

/** Where the pictures that a text refers to are found. */
export interface Pictures {
  readonly directory: string;
  /** A notebook cell's attachments: file name, then MIME type, then base64. */
  readonly attachments?: Record<string, Record<string, string | string[]>>;
}

const PICTURE_TYPES = new Map([
  [".png", "image/png"],
  [".jpg", "image/jpeg"],
  [".jpeg", "image/jpeg"],
  [".gif", "image/gif"],
  [".webp", "image/webp"],
  [".svg", "image/svg+xml"],
]);

/** The only tags that pass. Any other may be a name from someone's data, and is shown as text. */
const HARMLESS_TAG = /^<\/?(br|sub|sup|kbd|em|strong) ?\/?>$/i;

let parser: MarkdownIt | undefined;

/** Markdown with `$mathematics$` as HTML that needs no other file. */
export function renderMarkdown(text: string, pictures: Pictures): string {
  return (parser ??= createParser()).render(text, { pictures });
}

/** The text of the first heading. */
export function firstHeading(text: string): string | undefined {
  const tokens = (parser ??= createParser()).parse(text, {});
  const opening = tokens.findIndex((token) => token.type === "heading_open");
  if (opening < 0) return undefined;
  return tokens[opening + 1].children?.map((token) => token.content).join("");
}

function createParser(): MarkdownIt {
  const md = new (markdownIt())({ html: true, linkify: true, highlight }).disable("html_block");
  // Without this, a column called "cases.info" would become a link.
  md.linkify.set({ fuzzyLink: false });
  mathPlugin().default(md, { enableBareBlocks: true, enableFencedBlocks: true, strict: "ignore" });
  md.renderer.rules.html_inline = (tokens, i) => {
    const { content } = tokens[i];
    return HARMLESS_TAG.test(content) ? content : escapeHtml(content);
  };
  md.renderer.rules.image = (tokens, i, _options, env) => {
    const address = String(tokens[i].attrGet("src"));
    const label = escapeHtml(tokens[i].content);
    const data = embedded(md.utils.lib.mdurl.decode(address, ""), env?.pictures as Pictures);
    if (data) return `<img src="${escapeHtml(data)}" alt="${label}">`;
    return `<a href="${escapeHtml(address)}">${label || escapeHtml(address)}</a>`;
  };
  return md;
}

/** A picture as a data URL; undefined for one that is missing or on the network. */
function embedded(address: string, { directory, attachments }: Pictures): string | undefined {
  if (address.startsWith("data:")) return address;
  if (address.startsWith("attachment:")) {
    const [entry] = Object.entries(attachments?.[address.slice("attachment:".length)] ?? {});
    return entry && `data:${entry[0]};base64,${[entry[1]].flat().join("")}`;
  }
  const path = resolve(directory, address);
  const type = PICTURE_TYPES.get(extname(path).toLowerCase());
  if (!type || !existsSync(path)) return undefined;
  return `data:${type};base64,${readFileSync(path, "base64")}`;
}
