// Writes docs/api.md from the help text.
import { format, resolveConfig } from "prettier";
import ts from "typescript";
import { api } from "./api";
import { exported } from "./examples";

const INTRODUCTION = `# API reference

Everything that \`pomp-ts\` exports, from the help text that Shift-Tab shows in a notebook. In the examples,
\`flu\` is the school model of the [README](../README.md), with \`partrans: { log: ["R0"], logit: ["rho"] }\`.
The [other pages](../README.md#manual) describe the options.`;

const oneLine = (text) => text.split("\n\n")[0].replace(/\s+/g, " ").replaceAll("|", "\\|");

/** A name as it is used: with its parameters if it is called. */
function usage({ name, declarations }) {
  const calls = declarations
    .map((node) => (node.type && ts.isFunctionTypeNode(node.type) ? node.type : node))
    .filter((node) => node.parameters && !ts.isAccessor(node));
  const lists = calls.map(({ parameters }) =>
    parameters
      .filter((parameter) => parameter.name.text !== "this")
      .map(
        ({ name, dotDotDotToken, questionToken }) =>
          `${dotDotDotToken ? "..." : ""}${name.text ?? "options"}${questionToken ? "?" : ""}`,
      ),
  );
  const longest = lists.reduce((a, b) => (b.length >= a.length ? b : a), []);
  return `\`${name}${calls.length > 0 ? `(${longest.join(", ")})` : ""}\``;
}

function table(members) {
  if (members.length === 0) return "";
  const rows = members.map((member) => `| ${usage(member)} | ${oneLine(member.text)} |`);
  return ["| Member | Meaning |", "| --- | --- |", ...rows].join("\n");
}

function section(entry, members = []) {
  const examples = entry.examples.map((code) => `\`\`\`ts\n${code}\n\`\`\``);
  return [`### ${usage(entry)}`, entry.text, ...examples, table(members)].join("\n\n");
}

export async function referencePage(path) {
  const model = api.find(({ name }) => name === "Pomp");
  const shared = new Set(model.members.map(({ declarations }) => declarations[0]));
  const own = ({ members }) => members.filter(({ declarations }) => !shared.has(declarations[0]));
  const values = api.filter(({ name }) => exported.includes(name));
  const types = api.filter((entry) => !values.includes(entry) && entry !== model);
  const parts = [
    INTRODUCTION,
    "## Functions and values",
    ...values.map((entry) => section(entry, entry.members)),
    "## Members of every model and result",
    ...model.members
      .toSorted((a, b) => a.name.localeCompare(b.name, "en"))
      .map((member) => section(member)),
    "## Results and other types",
    "These are exported as types only. A result of a verb also has all the members above.",
    ...types.map((entry) => section(entry, own(entry))),
  ];
  const style = { ...(await resolveConfig(path)), parser: "markdown" };
  return format(parts.join("\n\n"), style);
}
