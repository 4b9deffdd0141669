import { PompError } from "../base/errors";

/** How instances of one immutable class of ours travel. Saved files hold `name`. */
export interface Codec<T extends object = object, State = unknown> {
  readonly name: string;
  test(value: object): boolean;
  /** Anything that `pack` can carry. */
  encode(value: T): State;
  /** The state may come from an untrusted file: call nothing in it. */
  decode(state: State): T;
}

const codecs = new Map<string, Codec>();

export function registerCodec<T extends object, State>(codec: Codec<T, State>): void {
  codecs.set(codec.name, codec);
}

export function codecFor(value: object): Codec | undefined {
  for (const codec of codecs.values()) if (codec.test(value)) return codec;
  return undefined;
}

export function codecNamed(name: string): Codec {
  const codec = codecs.get(name);
  if (codec) return codec;
  throw new PompError(`this version of pomp-ts does not know objects of type "${name}"`, {
    hint: "Use the version that made the value, or a later one.",
  });
}
