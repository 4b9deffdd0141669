import { describeShape } from "../../../model/arrays/names";
import type { SiteSet } from "../../backend";
import type { Site } from "../../site";
import { isTimeless } from "../../components";
import { snippetsIn } from "../snippet";
import { expandedCode, runsOf, type Run } from "./arrays";
import { allSnippets } from "./library";
import { bindingsOf, namesBehind } from "./names";
import { highestIndexOf, highestPositions, reachOf } from "./reach";
import { seriesFrom } from "./series";
import { spelt } from "./states";
import { wordsOf } from "./text";

/** Where R pomp takes the order of each kind of name from. */
const SOURCES: Record<string, string> = {
  parameter: "params",
  state: "the initial states",
  covariate: "the covariate table",
  observable: "the data",
};

function noteOn(site: Site, { first, order, names }: Run): string[] {
  const { components, native } = site.context.definition;
  const inR = namesBehind(site, first).inR.map(spelt);
  const theirs = inR.includes(names[0]) ? inR.slice(inR.indexOf(names[0])) : names;
  const code = expandedCode(site);
  const reach = reachOf(first.name, code, native.globals);
  const takes = `The C snippet of ${site.label} takes &${first.name}`;

  const k = theirs.findIndex((name, j) => name !== names[j]);
  if (k < 0 || k >= reach) {
    const highest = highestIndexOf(first.name, code);
    if (highest < names.length) return [];
    return [
      `${takes} and goes as far as element [${highest}], but the last is [${names.length - 1}], ` +
        `"${names.at(-1)}". What lies beyond is not the model's, so the results cannot be trusted.`,
    ];
  }
  // A series is taken to stop before a name that the snippets use in its own right.
  const { length } = seriesFrom(names[0], names);
  const isNamed = snippetsIn(components).some((it) => wordsOf(it.code).has(theirs[k]));
  if (reach === Infinity && length > 1 && k >= length && isNamed) return [];

  const list = first.role === "state" ? "statenames" : "paramnames";
  const ours = k < names.length ? `"${names[k]}"` : "past the end";
  const [why, remedy] =
    order === "series"
      ? [
          "a numbered series is read in the order of its numbers",
          "Put the series together, in order",
        ]
      : [`the order is that of ${list}`, `Give ${list} and ${SOURCES[first.role]} the same order`];
  return [
    `${takes}, whose element [${k}] is ${ours}, since ${why}. In R pomp it would be ` +
      `"${theirs[k]}", which comes next in ${SOURCES[first.role]}. ${remedy}, and the two agree.`,
  ];
}

/** A warning for each of the model's arrays that a snippet is seen to index past its end. */
function overruns(site: Site): string[] {
  const code = expandedCode(site);
  const { globals } = site.context.definition.native;
  return bindingsOf(site, wordsOf(code)).flatMap(({ name, shape = [] }) => {
    const highest = shape.length > 0 ? highestPositions(name, code, globals) : [];
    const d = shape.findIndex((length, k) => highest[k] >= length);
    if (d < 0) return [];
    return (
      `The C snippet of ${site.label} goes as far as position ${highest[d]} of ${name}, which is ${describeShape(shape)}. ` +
      "Positions count from 0. What lies beyond is another variable, so the results cannot be trusted."
    );
  });
}

/** A warning for each name that a snippet uses as an array, if R pomp would find other values. */
export function snippetNotes(siteSet: SiteSet): string[] {
  const needed = siteSet.sites.filter(({ component }) => typeof component === "object");
  // A run speaks for the priors and transforms too. Their own layout may lack the states.
  const sites = needed.every(({ workhorse }) => isTimeless(workhorse))
    ? needed
    : allSnippets(siteSet);
  return sites.flatMap((site) => [
    ...overruns(site),
    ...runsOf(site).flatMap((run) => noteOn(site, run)),
  ]);
}
