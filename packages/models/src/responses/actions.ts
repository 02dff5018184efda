// Products with derivatives, by linearised and adjoint solves. Their loads differ from shift to shift, so they always
// use the direct route's factors. For each source, φ = A⁻¹ b, and the adjoint λ = A⁻¹ Σ ω c sums its receivers with
// the weights ω that the data's weights give its terms.
import type { FloatArray } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import { cellMeans } from "../aquifer/properties.js";
import type { DirectRoute, Load } from "./direct.js";
import type { Patches } from "./patches.js";
import type { Coefficients } from "./pencil.js";
import { type Sensitivities, sensitivities } from "./sensitivities.js";
import { readTerms, type Survey } from "./survey.js";
import { addRows, listTerms, type Terms, termWeights } from "./terms.js";

/** Each adds its result to `out`. */
export interface Actions {
  /** J v. */
  linearized(coefficients: Coefficients, v: FloatArray, out: FloatArray): void;
  /** Jᵀ y. */
  adjoint(coefficients: Coefficients, y: FloatArray, out: FloatArray): void;
  /** Σ wᵢ ∇²fᵢ v. */
  curvature(coefficients: Coefficients, w: FloatArray, v: FloatArray, out: FloatArray): void;
}

export function createActions(direct: DirectRoute, survey: Survey, patches: Patches): Actions {
  const { pencil } = direct;
  const { aquifer } = pencil;
  const { terms, columns, sourceCount: count } = survey;
  const { shifts } = survey.demand;
  const sources = columns.slice(0, count);
  const heads = sources.map(({ head }) => head);
  const row = new Float64Array(aquifer.parameterCount);

  /** One row that sums, over sources and shifts, the products of pairs of sets of `count` columns. */
  function products(...sets: [source: number, receiver: number][]): Terms {
    const weights = new Float64Array(2 * shifts.length).map((_, at) => 1 - (at % 2));
    const common = { shifts: Int32Array.from(shifts), rows: Int32Array.of(0), weights };
    const blocks = sets.flatMap(([from, to]) =>
      sources.map((_, k) => ({ ...common, source: from * count + k, receiver: to * count + k })),
    );
    return listTerms(blocks, 1, survey.shifts.length, 4 * count);
  }
  // The sets are φ, λ, δφ and δλ.
  const [gradientTerms, changeTerms] = [products([0, 1]), products([0, 3], [2, 1])];

  /** The loads of φ and λ. */
  function stateLoads(y: FloatArray): (shift: number) => Load[] {
    const own = direct.unitLoads(pencil.loadsOf(sources));
    const wells = columns.map(({ well }) => (well ? pencil.vector(well) : 0));
    const weights = termWeights(terms, y);
    return (shift) => {
      const loads = [...own];
      for (let term = terms.starts[shift]; term < terms.starts[shift + 1]; term++) {
        const [column, vector] = [count + terms.sources[term], wells[terms.receivers[term]]];
        loads.push({ column, vector, re: weights[2 * term], im: weights[2 * term + 1] });
      }
      return loads;
    };
  }

  /** How the coefficients, K and M change along v, and the loads δM h₀ of δφ, which begins at `firstColumn`. */
  function changeAlong(coefficients: Coefficients, v: FloatArray, firstColumn: number) {
    const rates = aquifer.properties.map(({ block }, p) => {
      if (!block) return undefined;
      const means = cellMeans(aquifer.space.mesh, block, v);
      for (let cell = 0; cell < means.length; cell++) means[cell] *= coefficients[p][cell];
      return means;
    });
    const { K, M } = aquifer.sumCells(rates);
    const loads = heads.flatMap((head, k) =>
      head ? [{ column: firstColumn + k, vector: pencil.vector(pencil.massTimes(head, M)), re: 1, im: 0 }] : [],
    );
    return { rates, loads, change: [pencil.numbers(K), pencil.numbers(M)] };
  }

  function addGradient(gradient: Sensitivities, out: FloatArray): void {
    gradient.writeTo(row.fill(0));
    addScaled(out, 1, row);
  }

  function run(coefficients: Coefficients, work: () => void): void {
    pencil.use(coefficients);
    direct.scope(work);
  }

  return {
    linearized: (coefficients, v, out) =>
      run(coefficients, () => {
        const own = direct.unitLoads(pencil.loadsOf(sources));
        const { loads, change } = changeAlong(coefficients, v, count);
        const values = new Float64Array(2 * terms.count);
        direct.batches(shifts, 2 * count, ({ fields, solve }) => {
          solve(0, count, () => own);
          solve(count, count, () => loads, change);
          readTerms(survey, fields, count, values);
        });
        addRows(terms, values, out);
      }),
    adjoint: (coefficients, y, out) =>
      run(coefficients, () => {
        const loadsAt = stateLoads(y);
        const gradient = sensitivities(pencil, patches, gradientTerms, coefficients, heads);
        direct.batches(shifts, 2 * count, ({ fields, solve }) => {
          solve(0, 2 * count, loadsAt);
          gradient.add(fields);
        });
        addGradient(gradient, out);
      }),
    curvature: (coefficients, w, v, out) =>
      run(coefficients, () => {
        const loadsAt = stateLoads(w);
        const { rates, loads, change } = changeAlong(coefficients, v, 2 * count);
        // The gradient changes with the fields, and with the coefficients in it, which are their own derivatives.
        const parts = [
          sensitivities(pencil, patches, changeTerms, coefficients, heads),
          sensitivities(pencil, patches, gradientTerms, rates, heads),
        ];
        direct.batches(shifts, 4 * count, ({ fields, solve }) => {
          solve(0, 2 * count, loadsAt);
          solve(2 * count, 2 * count, () => loads, change);
          for (const part of parts) part.add(fields);
        });
        for (const part of parts) addGradient(part, out);
      }),
  };
}
