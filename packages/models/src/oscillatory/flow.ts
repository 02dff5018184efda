// The phasor model of Saibaba, Bakhos and Kitanidis (2013), §5: −∇·T∇Φ + (L + iωS) Φ = Σ Q δ(x − xₛ).
import type { Complex } from "@ao/core";
import { checkBoolean, checkFiniteVector, checkPositive } from "@ao/core/internal";
import { times } from "@ao/krylov/internal";
import type { Aquifer, AquiferOptions } from "../aquifer/api.js";
import { discretize } from "../aquifer/discretize.js";
import { checkEntry, checkIndex, readEach } from "../lists.js";
import type { ResponseBlock, ResponseSolution } from "../responses/api.js";
import { responseModel } from "../responses/model.js";
import { readComplex } from "../transient/rates.js";
import type { OscillatoryModel, OscillatorySolution, PeriodicTest } from "./api.js";
import { rateFactor, withUnknownRates } from "./unknown-rates.js";
import { warningsOf } from "./warnings.js";

/** A checked copy of a test. */
interface Test extends Required<PeriodicTest> {
  readonly pumps: readonly { readonly well: number; readonly rate: Complex }[];
  readonly wells: readonly number[];
}

function readTest(test: PeriodicTest, name: string, wellCount: number): Test {
  checkEntry(name, test, ["period", "pumps", "wells", "unknownRate"]);
  const { period, unknownRate = false } = test;
  checkPositive(`${name}.period`, period);
  checkBoolean(`${name}.unknownRate`, unknownRate);
  const pumps = readEach(`${name}.pumps`, test.pumps, (pump, at) => {
    checkEntry(at, pump, ["well", "rate"]);
    return {
      well: checkIndex(`${at}.well`, pump.well, wellCount, "wells"),
      rate: readComplex(`${at}.rate`, pump.rate),
    };
  });
  const wells = readEach(`${name}.wells`, test.wells, (well, at) => checkIndex(at, well, wellCount, "wells"));
  return { period, pumps, wells, unknownRate };
}

/** The weights that give the real and the imaginary part of Q z: Im(Q z) = Re(−i Q z). */
const weightsOf = ({ re, im }: Complex): Float64Array => Float64Array.of(re, im, im, -re);

function drawdownOf(solution: ResponseSolution, pumps: Test["pumps"], shift: number, shiftCount: number): Float64Array {
  const parts = [0, 2].map((at) =>
    pumps.map(({ well, rate }) => {
      const weights = new Float64Array(2 * shiftCount);
      weights.set(weightsOf(rate).subarray(at, at + 2), 2 * shift);
      return solution.field(well, weights);
    }),
  );
  const phasors = new Float64Array(2 * parts[0][0].length);
  parts.forEach((fields, part) => {
    for (const field of fields) for (let i = 0; i < field.length; i++) phasors[2 * i + part] += field[i];
  });
  return phasors;
}

/**
 * Steady sinusoidal pumping, as a model from the aquifer's unknown logarithms to the phasors of drawdown. The rise in
 * head under injection is the same model. One shifted solve for each well serves every period.
 */
export function oscillatoryFlow(
  aquifer: Aquifer,
  tests: readonly PeriodicTest[],
  options: AquiferOptions = {},
): OscillatoryModel {
  const discrete = discretize(aquifer);
  const plan = readEach("tests", tests, (test, name) => readTest(test, name, discrete.wellCount));
  const periods = [...new Set(plan.map(({ period }) => period))];
  const blocks: ResponseBlock[] = [];
  let dataCount = 0;
  const ranges = plan.map(({ period, pumps, wells }) => {
    const [start, shifts] = [dataCount, Int32Array.of(periods.indexOf(period))];
    const sources = pumps.map(({ well, rate }) => ({ source: well, weights: weightsOf(rate) }));
    for (const receiver of wells) {
      const rows = Int32Array.of(dataCount++, dataCount++);
      for (const { source, weights } of sources) blocks.push({ source, receiver, shifts, rows, weights });
    }
    return { start, end: dataCount };
  });
  const shifts = periods.map((period) => ({ re: 0, im: (2 * Math.PI) / period }));
  const responses = responseModel(discrete, { dataCount, shifts, blocks }, options);
  const unknown = ranges.filter((_, k) => plan[k].unknownRate);
  const rates = { start: responses.parameterCount, count: 2 * unknown.length };
  const parameterCount = rates.start + rates.count;

  function solve(m: Float64Array): OscillatorySolution {
    checkFiniteVector("m", m, parameterCount);
    const inner = responses.solve(m.subarray(0, rates.start));
    const logs = m.slice(rates.start);
    const outer = unknown.length > 0 ? withUnknownRates(inner, unknown, logs) : inner;
    return {
      data: outer.data,
      get jacobian() {
        return outer.jacobian;
      },
      jacobianMatrix: () => outer.jacobianMatrix(),
      hessian: (w, W) => outer.hessian(w, W),
      drawdown(test) {
        const { period, pumps } = plan[checkIndex("test", test, plan.length, "tests")];
        const at = unknown.indexOf(ranges[test]);
        const factor = at < 0 ? { re: 1, im: 0 } : rateFactor(logs, at);
        const corrected = pumps.map(({ well, rate }) => ({ well, rate: times(factor, rate) }));
        return drawdownOf(inner, corrected, periods.indexOf(period), periods.length);
      },
    };
  }

  return {
    parameterCount,
    dataCount,
    layout: { ...responses.layout, ...(rates.count > 0 && { rates }) },
    solver: responses.solver,
    solve,
    warnings: (typical) => warningsOf(aquifer, plan, typical),
  };
}
