import { pomp, vectorfield } from "pomp-ts";
import { fixture } from "../../support/close";
import { fluModel } from "../../support/models";

/** From R pomp and deSolve, by deterministic.R. */
export const reference = fixture("reference/deterministic.json");

export const tight = { rtol: 1e-12, atol: 1e-14 };

export const fluOde = () =>
  fluModel().with({
    skeleton: vectorfield(({ S, I, R0, gamma, N }) => {
      const infections = (R0 * gamma * S * I) / N;
      return { S: -infections, I: infections - gamma * I, C: infections };
    }),
  });

/** A model with no data that starts at time 0. */
export const at = (time, options) => pomp({ time }, { t0: 0, ...options });
