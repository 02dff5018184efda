import {
  type FloatArray,
  fromDense,
  type NdArray,
  NumericalError,
  type OperatorWithAdjoint,
  ResourceError,
} from "@ao/core";
import {
  checkChoice,
  checked,
  checkFiniteVector,
  checkInteger,
  checkOperator,
  checkOptions,
  formatBytes,
  lazy,
  symmetric,
} from "@ao/core/internal";
import { availableThreads } from "@ao/simd";
import type { Aquifer, AquiferOptions } from "../aquifer/api.js";
import { type DiscreteAquifer, discretize } from "../aquifer/discretize.js";
import { createActions } from "./actions.js";
import type { ResponseModel, Responses, ResponseSolution, Source } from "./api.js";
import { costsOf } from "./costs.js";
import { DirectRoute } from "./direct.js";
import { findPatches } from "./patches.js";
import { type Coefficients, Pencil } from "./pencil.js";
import { type Limits, LIMITS, type Route } from "./route.js";
import { sensitivities } from "./sensitivities.js";
import { ShiftedRoute } from "./shifted.js";
import { findStructure } from "./structure.js";
import { arrange, columnOf, type Demand, demandOf } from "./survey.js";
import { addRows } from "./terms.js";

/** Work of fewer nanoseconds than this does not repay starting a thread. */
const LEAST_PARALLEL_COST = 4e6;
/** The Jacobian's matrix must fit in WebAssembly memory, beside the fields that it is made from. */
const LARGEST_MATRIX_BYTES = 3e9;

const isDiscrete = (aquifer: Aquifer | DiscreteAquifer): aquifer is DiscreteAquifer => "assembly" in Object(aquifer);

function finite(name: string, values: Float64Array): Float64Array {
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at])) throw new NumericalError(`${name} overflowed, expected milder T, S and L.`);
  }
  return values;
}

/** The model whose data are weighted sums of an aquifer's responses at complex shifts. */
export function responseModel(
  given: Aquifer | DiscreteAquifer,
  responses: Responses,
  options: AquiferOptions = {},
  limits: Limits = LIMITS,
): ResponseModel {
  checkOptions(options, ["solver", "threads"]);
  const { solver = "auto", threads = availableThreads() } = options;
  checkChoice("solver", solver, ["auto", "direct", "shifted"]);
  checkInteger("threads", threads, 1);
  const unordered = isDiscrete(given) ? given : discretize(given);
  const structure = findStructure(unordered.assembly.pattern);
  const aquifer = unordered.reordered(structure.tree.order);
  const survey = arrange(aquifer, responses);
  const { layout, parameterCount } = aquifer;
  const { shifts, demand, columns, sourceCount, terms } = survey;
  const { dataCount } = responses;

  const costs = costsOf(structure, aquifer.waterTable.length);
  const isSmall = demand.shifts.length * (costs.complexFactor + costs.solve(columns.length)) < LEAST_PARALLEL_COST;
  const pencil = new Pencil(aquifer, structure, shifts, isSmall ? 1 : threads);
  const direct = new DirectRoute(pencil, costs, limits, demand.shifts);
  const shifted = new ShiftedRoute(pencil, costs, limits);
  const choose = (wanted: Demand, loadCount: number, result: "terms" | "fields", saving = 0): Route => {
    if (solver !== "auto") return solver === "direct" ? direct : shifted;
    return shifted.cost(wanted, loadCount, result) < direct.cost(wanted, loadCount) - saving ? shifted : direct;
  };
  const forward = choose(demand, sourceCount, "terms");
  const patches = lazy(() => findPatches(aquifer));
  const actions = lazy(() => createActions(direct, survey, patches()));

  function dataAt(coefficients: Coefficients): Float64Array {
    pencil.use(coefficients);
    const values = forward.scope(() => forward.terms(survey, pencil.loadsOf(columns.slice(0, sourceCount))));
    const data = new Float64Array(dataCount);
    addRows(terms, values, data);
    return finite("The heads", data);
  }

  /** By reciprocity, one solve for each well and shift serves every pair. */
  function matrixAt(coefficients: Coefficients): NdArray {
    const bytes = 8 * dataCount * parameterCount;
    if (bytes > LARGEST_MATRIX_BYTES) {
      const size = `${formatBytes(bytes)}, for ${dataCount} data and ${parameterCount} parameters`;
      throw new ResourceError(
        `The Jacobian's matrix needs ${size}, expected at most ${formatBytes(LARGEST_MATRIX_BYTES)}.`,
      );
    }
    const data = new Float64Array(dataCount * parameterCount);
    const route = choose(demand, columns.length, "fields", forward === direct ? direct.saving : 0);
    pencil.use(coefficients);
    route.scope(() => {
      const heads = columns.map(({ head }) => head);
      const rows = sensitivities(pencil, patches(), terms, coefficients, heads);
      route.fields(demand, pencil.loadsOf(columns), rows.add);
      rows.writeTo(data);
    });
    return { data: finite("The Jacobian", data), shape: [dataCount, parameterCount] };
  }

  function fieldAt(coefficients: Coefficients, source: Source, weights: Float64Array): Float64Array {
    const column = columnOf(aquifer, source);
    checkFiniteVector("weights", weights, 2 * shifts.length);
    const ranked = new Float64Array(weights.length);
    survey.ranks.forEach((rank, index) => ranked.set(weights.subarray(2 * index, 2 * index + 2), 2 * rank));
    const { importance } = demandOf([{ shifts: survey.ranks, weights }], shifts.length);
    const wanted = { shifts: [...shifts.keys()].filter((shift) => importance[shift] > 0), importance };
    const route = choose(wanted, 1, "fields");
    const sum = new Float64Array(pencil.size);
    pencil.use(coefficients);
    route.scope(() =>
      route.fields(wanted, pencil.loadsOf([column]), (fields) => {
        fields.shifts.forEach((shift, place) => {
          const [x, re, im] = [fields.matrix(place), ranked[2 * shift], ranked[2 * shift + 1]];
          for (let i = 0; i < sum.length; i++) sum[i] += re * x[2 * i] - im * x[2 * i + 1];
        });
      }),
    );
    return aquifer.extend(finite("The heads", sum));
  }

  function solve(m: Float64Array): ResponseSolution {
    checkFiniteVector("m", m, parameterCount);
    const coefficients = aquifer.properties.map((property) => property.onCells(m));
    const isDense = dataCount * parameterCount <= limits.denseEntries;
    const matrix = lazy(() => matrixAt(coefficients));
    const dense = lazy(() => fromDense(matrix()));
    const jacobian: OperatorWithAdjoint = checked({
      rows: dataCount,
      columns: parameterCount,
      apply: (v, out) => (isDense ? dense().apply(v, out) : actions().linearized(coefficients, v, out.fill(0))),
      applyAdjoint: (y, out) =>
        isDense ? dense().applyAdjoint(y, out) : actions().adjoint(coefficients, y, out.fill(0)),
    });
    return {
      data: dataAt(coefficients),
      jacobian,
      jacobianMatrix: () =>
        isDense ? { data: matrix().data.slice(), shape: [dataCount, parameterCount] } : matrixAt(coefficients),
      hessian(w, W) {
        checkFiniteVector("w", w, dataCount);
        checkOperator("W", W, dataCount);
        const [weights, change, weighted] = [w.slice(), new Float64Array(dataCount), new Float64Array(dataCount)];
        return symmetric(parameterCount, (v: FloatArray, out: FloatArray) => {
          jacobian.apply(v, change);
          W.apply(change, weighted);
          jacobian.applyAdjoint(weighted, out);
          actions().curvature(coefficients, weights, v, out);
        });
      },
      field: (source, weights) => fieldAt(coefficients, source, weights),
    };
  }
  return { layout, parameterCount, dataCount, solver: forward.name, solve };
}
