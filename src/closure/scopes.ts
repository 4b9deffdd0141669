import type { Runtime, Session } from "node:inspector";
import { runInThisContext } from "node:vm";
import { lazyModule } from "../base/lazy";

const inspector = lazyModule<typeof import("node:inspector")>("node:inspector");
const OBJECT_GROUP = "pomp-ts";
const HANDOVER = "__pompTsHandover__";

/** The variables of one enclosing scope. Those not yet initialised read as `undefined`. */
export type Scope = Readonly<Record<string, unknown>>;

/** An object that both this code and the inspector can reach, through which values cross. */
interface Mailbox {
  fn?: object;
  scopes?: ArrayLike<{ object: Scope }>;
}

interface Link {
  readonly session: Session;
  readonly mailbox: Mailbox;
  readonly objectId: string | undefined;
}

let link: Link | undefined;

/**
 * The scopes around a function, innermost first and the global object last, or `undefined` where
 * there is no inspector. JavaScript has no other way to see what a function has closed over.
 */
export function scopesOf(fn: object): Scope[] | undefined {
  // Deno's kernel runs each cell through the inspector, and crashes if the cell uses it too.
  if (process.versions.deno) return undefined;
  try {
    return readScopes((link ??= connect()), fn);
  } catch {
    return undefined;
  }
}

/** A session on its own thread answers before `post` returns. */
function post<T>(session: Session, method: string, params: object): T {
  let answer: object | undefined;
  session.post(method, params, (_error, result) => (answer = result));
  if (answer === undefined) throw new Error(`the inspector did not answer ${method}`);
  return answer as T;
}

function connect(): Link {
  const session = new (inspector().Session)();
  session.connect();
  // The inspector evaluates in the main context, which is not ours under some test runners.
  const global = runInThisContext("globalThis") as Record<string, unknown>;
  const mailbox: Mailbox = {};
  global[HANDOVER] = mailbox;
  try {
    const { result } = post<Runtime.EvaluateReturnType>(session, "Runtime.evaluate", {
      expression: HANDOVER,
    });
    return { session, mailbox, objectId: result.objectId };
  } catch (error) {
    session.disconnect();
    throw error;
  } finally {
    Reflect.deleteProperty(global, HANDOVER);
  }
}

function readScopes({ session, mailbox, objectId }: Link, fn: object): Scope[] | undefined {
  const call = (functionDeclaration: string, ...args: object[]): Runtime.RemoteObject =>
    post<Runtime.CallFunctionOnReturnType>(session, "Runtime.callFunctionOn", {
      objectId,
      functionDeclaration,
      arguments: args,
      objectGroup: OBJECT_GROUP,
    }).result;
  mailbox.fn = fn;
  try {
    const { internalProperties } = post<Runtime.GetPropertiesReturnType>(
      session,
      "Runtime.getProperties",
      { objectId: call("function () { return this.fn; }").objectId, ownProperties: true },
    );
    const list = internalProperties?.find(({ name }) => name === "[[Scopes]]")?.value;
    if (!list) return undefined;
    call("function (scopes) { this.scopes = scopes; }", { objectId: list.objectId });
    return Array.from(mailbox.scopes ?? [], (scope) => scope.object);
  } finally {
    // After an interrupt this is skipped, and the next call releases what was left.
    mailbox.fn = mailbox.scopes = undefined;
    post(session, "Runtime.releaseObjectGroup", { objectGroup: OBJECT_GROUP });
  }
}
