import { checkNumbers, checkPositive, invalid } from "../../base/check";
import { compartments } from "../../model/flows";
import { dist } from "../../random/dist";
import type { Named } from "../model/options";
import type { Pomp } from "../model/pomp";
import { setupOf, type ExampleOptions, type ParamOptions } from "./setup";

export type AgesParam = "beta" | "sigma" | "gamma" | "k" | "I_0";
export interface AgesOptions extends ExampleOptions, ParamOptions<AgesParam> {
  /** The share of cases that is reported: one for each age group, or one for them all. */
  rho?: number | readonly number[];
  /** The longest Euler step, in days. Default: 0.25. */
  deltaT?: number;
}
export type Ages = Pomp<
  Named<AgesParam> & { [N in "S" | "E" | "I" | "R" | "C" | "cases" | "rho" | "size"]: number[] } & {
    contacts: number[][];
  }
>;

const DEFAULTS = { beta: 0.04, sigma: 0.5, gamma: 0.25, k: 20, I_0: 10 };

const GROUPS = ["0-4", "5-17", "18-64", "65+"];
const SIZE = [6000, 16_000, 60_000, 18_000];

/** Invented daily contacts of one person in each row with each column. Their totals are symmetric. */
const CONTACTS = [
  [2, 1.6, 4, 0.6],
  [0.6, 9, 4.5, 0.45],
  [0.4, 1.2, 8, 0.9],
  [0.2, 0.4, 3, 2],
];

export function ages(options: AgesOptions): Ages {
  const schedule = { count: 24, perUnit: 1 / 7 };
  const { empty, params, seed } = setupOf(options, DEFAULTS, schedule, ["rho", "deltaT"]);
  const given = options.rho ?? [0.3, 0.1, 0.15, 0.5];
  const rho = checkNumbers("rho", typeof given === "number" ? GROUPS.map(() => given) : given);
  if (rho.length !== GROUPS.length) throw invalid("rho", "one number, or four", given);
  return empty
    .with({
      params: { ...params, rho },
      userdata: { size: SIZE, contacts: CONTACTS },
      labels: GROUPS,
      rinit: ({ size, I_0 }) => ({
        S: size.map((n) => n - Math.round(I_0)),
        E: size.map(() => 0),
        I: size.map(() => Math.round(I_0)),
        R: size.map(() => 0),
      }),
      rprocess: compartments(
        [
          {
            from: "S",
            to: "E",
            rate: ({ I, beta, size, contacts }) =>
              contacts.map(
                (row) => beta * row.reduce((sum, c, j) => sum + (c * I[j]) / size[j], 0),
              ),
          },
          { from: "E", to: "I", rate: "sigma", count: "C" },
          { from: "I", to: "R", rate: "gamma" },
        ],
        { deltaT: checkPositive("deltaT", options.deltaT ?? 0.25) },
      ),
      measure: ({ C, rho, k }) => ({
        cases: C.map((n: number, i: number) => dist.negBinomial(k, rho[i] * n + 0.1)),
      }),
      partrans: { log: Object.keys(params), logit: "rho" },
    })
    .simulate({ seed }) as Ages;
}
