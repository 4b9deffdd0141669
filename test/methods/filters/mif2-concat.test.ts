import { describe, expect, it } from "vitest";
import { concat, mvnDiagRw } from "pomp-ts";
import { printed } from "../../support/printed";
import { nileWalk } from "./support";

const short = nileWalk(8);
const options = { Np: 30, Nmif: 3, rwSd: { sigma: 0.05, tau: 0.05 } };
const poor = short.mif2({ ...options, params: { x_0: 300 }, seed: 1 });
const good = short.mif2({ ...options, Nmif: 5, chains: 2, seed: 2 });

describe("concat of searches", () => {
  it("holds them all, at the estimate of the best", () => {
    const both = concat(poor, good);
    expect(both.traces()).toEqual([...poor.traces(), ...good.traces()]);
    expect(both.coef()).toEqual(good.coef());
    expect(both.warnings).toEqual([]);
    expect(String(both)).toMatch(/3 searches of 3, 5 iterations/);
    expect(JSON.stringify(both.plot().spec)).toContain("chain 2");
  });

  it("continues each as it would have gone on alone", () => {
    const apart = [poor, good].flatMap((fit) => fit.continue({ Nmif: 2 }).traces());
    expect(concat(poor, good).continue({ Nmif: 2 }).traces()).toEqual(apart);
  });

  it("warns of different settings, and continues with those of the first", () => {
    const other = short.mif2({ Np: 10, Nmif: 2, rwSd: { x_0: 5 }, seed: 3 });
    const both = printed(() => concat(good, other)).result;
    expect(both.warnings.join()).toMatch(/different settings/);
    expect(both.continue({ Nmif: 1 }).chain(2).traces()).toEqual(
      other.continue({ ...options, Nmif: 1 }).traces(),
    );
  });

  it("refuses other data, and other methods", () => {
    expect(() => concat(good, nileWalk(5).mif2(options))).toThrow(/different data/);
    const chain = short.pmcmc({ Np: 5, proposal: mvnDiagRw({ tau: 1 }), seed: 1 });
    expect(() => concat(good, chain)).toThrow(/pmcmc to one of mif2/);
    expect(() => concat(chain, good)).toThrow(/mif2 to one of pmcmc/);
  });
});
