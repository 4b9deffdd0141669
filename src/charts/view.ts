/** A Vega-Lite specification with its data inline, valid in versions 5 and 6. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- users edit specs freely
export type Spec = Record<string, any>;

/** A small table for people to read. Numbers are rounded when it is shown, not before. */
export interface SummaryTable {
  readonly caption?: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (string | number)[])[];
}

/** What an object shows of itself. Every string is plain text, never markup. */
export interface View {
  /** One line that says what this is. */
  readonly title: string;
  /** Sentences under the title: a verdict, what was chosen, what to try. */
  readonly notes?: readonly string[];
  readonly tables?: readonly SummaryTable[];
  /** Called only where a chart can be shown. */
  readonly chart?: () => Spec;
}
