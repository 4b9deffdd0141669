// Draws and scores through each path of the native backend. Plain JavaScript, so that a process
// under the sanitizers can load it too.
import { outcomeOf } from "#lib/fluent/outcomes";
import { workhorses } from "#lib/hitch/workhorses";
import { createRng, Csnippet, dist, onestep, pomp } from "pomp-ts";

const SLOTS = [0, 1, 2, 3, 4, 5, 6, 7];
const [ARGS, VALUES] = ["A", "V"].map((letter) => SLOTS.map((j) => `${letter}${j}`));

const formOf = ({ sampler, args }) => `${sampler}(${args.map((arg) => arg.length ?? "")})`;

/** A case's arguments as the states that hold them. */
function namesOf({ args }) {
  const unused = [...ARGS];
  return args.map((arg) => (Array.isArray(arg) ? arg.map(() => unused.shift()) : unused.shift()));
}

function inTypeScript(entry, use) {
  const names = namesOf(entry);
  const args = names.map((name) => (Array.isArray(name) ? `[${name}]` : name));
  if (entry.sampler === "decays") return "V0 = rng.binomial(A0, 1 - Math.exp(-A1));";
  const counts = Array.isArray(names[1]) && `[${VALUES.slice(0, names[1].length)}]`;
  return use === "draw"
    ? `${counts || "V0"} = rng.${entry.sampler}(${args});`
    : `V0 = dist.${entry.sampler}(${args}).logDensity(${counts || "V0"});`;
}

function inC(entry, use) {
  const { sampler } = entry;
  const names = namesOf(entry);
  if (!(sampler in dist)) return `V0 = ${sampler}(${names});`;
  if (sampler !== "eulerMultinomial") {
    return `V0 = pomp_${use}_${sampler}(${use === "draw" ? "" : "V0, "}${names});`;
  }
  const args = `${names[1].length}, A0, &A1, ${names[2]}, &V0`;
  return use === "draw" ? `reulermultinom(${args});` : `V0 = deulermultinom(${args}, 1);`;
}

/**
 * One step that can draw from, or score, any of the cases: the state `K` picks the call. It gives a
 * function of a row `{ sampler, args, x }` for each particle, which it runs `size` at a time.
 */
export function variates(cases, use, language) {
  const forms = [...new Map(cases.map((entry) => [formOf(entry), entry])).entries()];
  const statenames = ["K", ...ARGS, ...VALUES];
  const write = language === "C" ? inC : inTypeScript;
  const code = forms.map(([, entry], k) => `if (K == ${k}) { ${write(entry, use)} }`).join("\n");
  const text = `return ({ ${statenames} }, rng) => { ${code} return { ${VALUES} }; }`;
  const step = language === "C" ? Csnippet(code) : new Function("dist", text)(dist);
  const model = pomp({ time: [1] }, { t0: 0 }).with({
    statenames,
    rprocess: onestep(step),
    backend: "native",
  });
  const horses = workhorses(outcomeOf(model).model, { needs: ["rprocess"] });
  const timeline = horses.timeline(0, Float64Array.of(1));
  const none = new Float64Array(0);
  const rng = createRng(1);

  /** The particles take `rows` in turn. It gives the columns `V0`, `V1`, … */
  return (rows, stride, size = stride) => {
    const x = new Float64Array(statenames.length * stride);
    rows.forEach((row, r) => {
      const k = forms.findIndex(([form]) => form === formOf(row));
      const args = row.args.flat();
      [k, ...SLOTS.map((j) => args[j] ?? 0), ...[row.x ?? []].flat()].forEach((value, j) => {
        for (let i = r; i < stride; i += rows.length) x[j * stride + i] = value;
      });
    });
    for (let start = 0; start < stride; start += size) {
      const count = Math.min(size, stride - start);
      horses.rprocess({ start, count, stride, x, params: none, varying: none }, timeline, 0, rng);
    }
    return SLOTS.map((j) => x.subarray((1 + ARGS.length + j) * stride).subarray(0, stride));
  };
}
