import { PompError } from "../../base/errors";
import { PRESENCE_SECONDS } from "./roster";
import type { Roster } from "./roster";

const NOTICE_SECONDS = 5;

/** Once work has begun, Redis and the workers have at least this long to come back. */
const RETURN_SECONDS = 60;

export const RESUME_HINT = "The same call again takes up whatever was finished.";

const majorOf = (version: string): string => version.split(".")[0];

/**
 * Tells when Redis or every worker has gone, and in the end gives up. It counts its own ticks and
 * not the clock, so that a notebook that was busy or asleep blames nobody.
 */
export class Watch {
  private readonly timer = setInterval(() => this.tick(), 1000);
  private roster?: Roster;
  private silent = 0;
  private deserted = 0;
  private staffed = 0;
  private answered = false;

  constructor(
    private readonly label: string,
    private readonly wait: number,
    private readonly notify: (text: string) => void,
    private readonly giveUp: (error: PompError) => void,
  ) {}

  get threads(): number {
    return this.roster?.threads ?? 0;
  }

  /** Redis has replied; `answered` if with the answer to a job. */
  heard(answered: boolean): void {
    this.silent = 0;
    this.answered ||= answered;
    if (answered) this.deserted = 0;
  }

  saw(roster: Roster): void {
    this.roster = roster;
    if (roster.threads === 0) return;
    for (const text of roster.misfits) this.notify(`Not every worker can help. ${text}`);
    const odd = roster.members.find(({ node }) => majorOf(node) !== majorOf(process.version));
    if (odd) {
      this.notify(
        `The worker ${odd.name} has Node ${odd.node}, and this is ${process.version}. The last bits of a result may differ from those of a local run.`,
      );
    }
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private tick(): void {
    // A worker that was killed stays on the roster for a while, so one sighting proves nothing.
    const begun = this.answered || this.staffed > PRESENCE_SECONDS + 2;
    const patience = begun ? Math.max(this.wait, RETURN_SECONDS) : this.wait;
    const complain = (
      seconds: number,
      problem: string,
      details: readonly string[],
      hint: string,
    ): void => {
      if (seconds >= patience) this.giveUp(new PompError(problem, { details, hint }));
      else if (seconds === NOTICE_SECONDS) {
        const until = patience < Infinity ? ` for up to ${patience} s` : "";
        this.notify([`Waiting${until}, because ${problem}.`, ...details].join(" "));
      }
    };
    if (++this.silent > 2) {
      complain(this.silent, `Redis at ${this.label} does not answer`, [], RESUME_HINT);
    } else if (this.roster?.threads === 0) {
      const hint =
        `Start one with "pomp-ts worker --redis URL", with this secret and this version of pomp-ts. ` +
        (begun
          ? RESUME_HINT
          : "To wait for workers that are queued, give cluster() a longer wait.");
      complain(
        ++this.deserted,
        `no worker at ${this.label} can run this`,
        this.roster.misfits,
        hint,
      );
    } else if (this.roster) {
      this.deserted = 0;
      this.staffed++;
    }
  }
}
