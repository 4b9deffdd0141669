/** The page's own style sheet, which follows the reader's choice of light or dark. */
export const PAGE_STYLES = `
:root { color-scheme: light dark; --page: #fff; --text: #1f2328; --faint: #59636e; --panel: #f5f6f8;
  --link: #0b5cad; --warn: #fff4e0; --keyword: #a626a4; --string: #2a7a2e; --number: #965800;
  --name: #2757c4; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #16181d; --text: #e2e5ea; --faint: #9aa3af; --panel: #21242b; --link: #79b8ff;
    --warn: #3a2e17; --keyword: #d49be8; --string: #9ccf8a; --number: #e5b277; --name: #82b8f5; }
}
body { margin: 0; background: var(--page); color: var(--text);
  font: 16px/1.55 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif; }
main { max-width: 56rem; margin: 0 auto; padding: 2rem 1.25rem 4rem; }
h1, h2, h3 { line-height: 1.25; margin: 1.6em 0 .5em; }
a { color: var(--link); }
img { max-width: 100%; }
blockquote { margin-inline: 0; padding-left: 1em; border-left: 3px solid #8886; color: var(--faint); }
code, pre { font-family: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace; }
code { font-size: .875em; }
pre { font-size: 13px; line-height: 1.5; margin: 1em 0; padding: .75em 1em; overflow-x: auto; border-radius: 6px; }
pre code { font-size: inherit; }
pre.code, .prose pre, .prose :not(pre) > code { background: var(--panel); }
.prose :not(pre) > code { padding: .1em .3em; border-radius: 4px; }
pre.text { padding-block: 0; }
pre.stderr { background: var(--warn); white-space: pre-wrap; }
.prose table { border-collapse: collapse; margin: 1em 0; }
.prose th, .prose td { padding: .25em .8em; border-bottom: 1px solid #8885; }
.output { margin: 1em 0; font-size: 14px; overflow-x: auto; }
.katex { font-size: 1.1em; }
.katex-block { overflow: auto hidden; }
figure.chart { position: relative; margin: 1em 0; overflow-x: auto; }
.static svg { max-width: 100%; height: auto; }
.pending { position: absolute !important; top: 0; width: 100%; visibility: hidden; }
.hljs-comment { color: var(--faint); font-style: italic; }
.hljs-keyword { color: var(--keyword); }
.hljs-string, .hljs-regexp { color: var(--string); }
.hljs-number, .hljs-literal { color: var(--number); }
.hljs-title, .hljs-built_in { color: var(--name); }
@media print { pre { white-space: pre-wrap; } figure, table { break-inside: avoid; } }
`;
