import { toSvg } from "./svg";
import type { Spec, View } from "../charts/view";
import type { Presentation } from "./bundles";
import { Displayable } from "./displayable";

/** A Vega-Lite chart. */
export class Chart extends Displayable {
  readonly #spec: Spec;

  constructor(spec: Spec) {
    super();
    this.#spec = spec;
  }

  get spec(): Spec {
    return structuredClone(this.#spec);
  }

  toSvg(): string {
    return toSvg(this.#spec);
  }

  protected view(): View {
    const view: Presentation = { title: "Chart", chart: () => this.#spec, chartOnly: true };
    return view;
  }
}
