import { lazyModule } from "../base/lazy";
import type { Spec } from "../charts/view";

const render = lazyModule<{ toSvg(spec: Spec): string }>("../charts/render");

export function toSvg(spec: Spec): string {
  return render().toSvg(spec);
}
