import { createHmac, scryptSync, timingSafeEqual } from "node:crypto";
import { Deserializer, Serializer } from "node:v8";
import { PompError } from "../../base/errors";

export const SECRET_VARIABLE = "POMP_CLUSTER_SECRET";

const TAG_LENGTH = 64;

/** Signs all that goes through Redis. Jobs carry code, so nothing is decoded until it is verified. */
export class Signer {
  readonly #key: Buffer;

  constructor(secret: unknown) {
    if (typeof secret !== "string" || secret.trim() === "") {
      throw new PompError("there is no secret to sign jobs with", {
        hint: `Set ${SECRET_VARIABLE} to the same long random text for the notebook and every worker. "openssl rand -hex 32" makes one.`,
      });
    }
    // Whoever can read Redis can test guesses at the secret, so each guess is made costly.
    this.#key = scryptSync(secret, "pomp-ts cluster", 32);
  }

  #tag(place: string, body: string): string {
    return createHmac("sha256", this.#key).update(JSON.stringify(place)).update(body).digest("hex");
  }

  /** A name for `text` that tells nothing of it, and that another secret would not give. */
  name(text: string): string {
    return this.#tag("name", text).slice(0, 32);
  }

  /** Signed text for whatever `postMessage` can carry. It is valid only at its `place`. */
  seal(place: string, value: unknown): string {
    const serializer = new Serializer();
    serializer.writeHeader();
    serializer.writeValue(value);
    const body = serializer.releaseBuffer().toString("base64");
    return this.#tag(place, body) + body;
  }

  /** Undefined for anything that this secret did not seal for this place. */
  open<T>(place: string, sealed: unknown): T | undefined {
    if (typeof sealed !== "string") return undefined;
    const body = sealed.slice(TAG_LENGTH);
    const [given, right] = [sealed.slice(0, TAG_LENGTH), this.#tag(place, body)].map((tag) =>
      Buffer.from(tag),
    );
    if (given.length !== right.length || !timingSafeEqual(given, right)) return undefined;
    const deserializer = new Deserializer(Buffer.from(body, "base64"));
    deserializer.readHeader();
    return deserializer.readValue() as T;
  }
}
