/** A subcommand of `pomp-ts`. */
export interface Command {
  /** Its usage line, what it does, and a line for each option. */
  readonly help: string;
  readonly options: Readonly<Record<string, { type: "string" | "boolean"; short?: string }>>;
  /** How many arguments it takes besides options. */
  readonly positionals: number;
  action(options: Record<string, unknown>, positionals: string[]): void | Promise<void>;
}
