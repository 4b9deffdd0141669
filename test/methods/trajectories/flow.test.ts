import { describe, expect, it } from "vitest";
import { map, vectorfield } from "pomp-ts";
import { expectClose } from "../../support/close";
import { at, fluOde, tight } from "./support";

const decay = at([1, 2], {
  skeleton: vectorfield(({ X, k }) => ({ X: -k * X })),
  params: { k: 1, X_0: 1 },
});

describe("flow", () => {
  it("takes each start, with its own parameters, to each time", () => {
    const states = decay.flow({
      x0: [{ X: 1 }, { X: 2 }],
      params: [{ k: 1 }, { k: 3 }],
      t0: 1,
      times: [1, 3],
    });
    expectClose(
      states.flat().map(({ X }) => X),
      [1, 2, Math.exp(-2), 2 * Math.exp(-6)],
      1e-7,
    );
    expectClose(decay.flow({ x0: { X: 1 }, times: 2, odeControl: tight }).X, Math.exp(-2), 1e-11);
  });

  it("is the trajectory from rinit, and steps a map from its own t0", () => {
    const model = fluOde();
    expect(model.flow({ x0: model.rinit() }).map(({ C }) => C)).toEqual(
      model.trajectory().states("C"),
    );
    const clock = at([1], { skeleton: map(({ t }) => ({ s: t })) });
    expect(clock.flow({ x0: { s: 0 }, t0: 0.5, times: [1, 2.5] })).toEqual([{ s: 0 }, { s: 1.5 }]);
  });

  it("explains bad input", () => {
    expect(() => decay.flow()).toThrow("flow: x0 is needed");
    expect(() => decay.flow({ x0: { x: 1 } })).toThrow('Did you mean "X"');
    expect(() => decay.flow({ x0: { X: 1 }, t0: 5 })).toThrow("t0 (5) is after the first time (1)");
  });
});
