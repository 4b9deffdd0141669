import { placesIn, type Arrayed, type Place, type Places } from "../model/arrays/places";
import { isSameShape } from "../model/arrays/names";

/** What stands between the brackets and commas of a probe's label. */
const ARGUMENT = /(?<=[(,])[^(),]+(?=[),])/g;

/**
 * The probes of an array's elements as arrays of their own: `mean(cases[2])` is an element of
 * `mean(cases)`. So is a user's probe that gives an array of an observable's shape.
 */
export function probePlaces(model: Arrayed, labels: readonly string[]): Places {
  const own = placesIn(model);
  const observed = (model.obs?.names ?? []).flatMap((name) => own.get(name)?.array ?? []);
  if (observed.length === 0) return new Map();
  const shapes = [...new Set(observed)].map(({ shape }) => shape);
  const named = placesIn(
    model,
    labels.filter((label) => !label.includes("(")),
  );
  return new Map(
    labels.flatMap((label): [string, Place][] => {
      const custom = named.get(label);
      if (custom)
        return shapes.some((shape) => isSameShape(shape, custom.array.shape))
          ? [[label, custom]]
          : [];
      const [first, ...others] = (label.match(ARGUMENT) ?? []).flatMap(
        (flat) => own.get(flat) ?? [],
      );
      if (!first || others.some(({ position }) => String(position) !== String(first.position)))
        return [];
      const name = label.replace(ARGUMENT, (flat) => own.get(flat)?.array.name ?? flat);
      return [[label, { ...first, array: { ...first.array, name } }]];
    }),
  );
}
