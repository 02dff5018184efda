// The heat equation as a linear map from its initial state to later readings (Antil and Saibaba 2022, §5.5).
import { type FloatArray, InputError, NumericalError, type OperatorWithAdjoint } from "@ao/core";
import { checkFinite, checkInteger, checkOptions, checkPositive, checkVector, describe } from "@ao/core/internal";
import {
  type Coefficient,
  dirichlet,
  evaluationMatrix,
  functionSpace,
  massMatrix,
  type Mesh,
  type Rows,
  stiffnessMatrix,
} from "@ao/fem";
import { readRows } from "@ao/fem/internal";
import { cholesky, combine, matmul, type SparseMatrix } from "@ao/sparse";
import { crankNicolson, observeEvolution } from "./time-stepping.js";

/** A mode that grows at less than this fraction of the fastest rate of decay is steady, to rounding. */
const ROUNDING = 1e-10;

/** The options of {@link heatInitialState}. */
export interface HeatInitialStateOptions {
  /** When the sensors are read: one time, or a rising list. The state is linear in time between two steps. */
  readonly times: number | ArrayLike<number>;
  /** Where they are: (sensors, coordinates). By default every node is read. */
  readonly sensors?: Rows;
  /** k, a positive scalar or a symmetric positive definite tensor, which may vary in space; 1 by default. */
  readonly diffusivity?: Coefficient;
  /** The named facets where u is held at zero, or true for the whole boundary. The rest of it is insulated. */
  readonly dirichlet?: boolean | string | readonly string[];
  /** The number of equal steps to the last time; 100 by default. */
  readonly steps?: number;
  /**
   * How many of the first steps are each replaced by two backward Euler half steps; 2 by default. With 0 the scheme is
   * plain Crank-Nicolson, which lets the roughest modes ring instead of decay.
   */
  readonly dampedSteps?: number;
}

/** From the initial state's nodal values to the readings, which have shape (times, sensors). */
export interface HeatInitialState extends OperatorWithAdjoint {
  /** The whole state at the same times, with shape (times, nodes), in a new array. */
  state(initial: FloatArray): Float64Array;
  /** The same, written to `out`. */
  state<Out extends FloatArray>(initial: FloatArray, out: Out): Out;
}

function readTimes(times: HeatInitialStateOptions["times"]): number[] {
  if (typeof times === "number") checkPositive("times", times);
  else if (typeof times !== "object" || !times?.length) {
    throw new InputError(`times is ${describe(times)}, expected a positive number or a rising list of times.`);
  }
  const list = typeof times === "number" ? [times] : Array.from(times);
  checkFinite("times", list);
  const at = list.findIndex((time, i) => (i === 0 ? time < 0 : time <= list[i - 1]));
  if (at >= 0) throw new InputError(`times holds ${list[at]} at index ${at}, expected times that rise from 0 or more.`);
  checkPositive("The last time", list[list.length - 1]);
  return list;
}

function conditionsOf(held: HeatInitialStateOptions["dirichlet"]): { on?: string }[] {
  if (typeof held === "boolean") return held ? [{}] : [];
  const names = [held].flat();
  if (names.every((name) => typeof name === "string")) return names.map((on) => ({ on }));
  throw new InputError(`dirichlet is ${describe(held)}, expected true, false, a name or a list of names.`);
}

/** A short step's matrix can stay definite when K is not, and then nothing else would object. */
function checkDiffusion(K: SparseMatrix, M: SparseMatrix, nodes: ArrayLike<number>): void {
  const [stiffness, mass] = [K.diagonal(), M.diagonal()];
  const negative = stiffness.findIndex((entry) => entry < 0);
  if (negative >= 0)
    throw new InputError(`diffusivity is negative around node ${nodes[negative]}, expected it positive.`);
  const fastestRate = mass.reduce((largest, entry, i) => Math.max(largest, stiffness[i] / entry), 0);
  try {
    cholesky(combine([1, K], [ROUNDING * fastestRate, M]));
  } catch (error) {
    if (!(error instanceof InputError || error instanceof NumericalError)) throw error;
    const flaw = error instanceof InputError ? "symmetric" : "positive definite";
    throw new InputError(`diffusivity is not ${flaw}, expected a symmetric positive definite tensor everywhere.`);
  }
}

/** Solves ∂u/∂t = ∇·(k ∇u) with linear elements. The adjoint is that of the discrete scheme. */
export function heatInitialState(mesh: Mesh, options: HeatInitialStateOptions): HeatInitialState {
  checkOptions(options, ["times", "sensors", "diffusivity", "dirichlet", "steps", "dampedSteps"]);
  const { sensors, diffusivity = 1, dirichlet: held = false, steps = 100, dampedSteps = 2 } = options;
  const times = readTimes(options.times);
  checkInteger("steps", steps, 1);
  checkInteger("dampedSteps", dampedSteps, 0);
  if (typeof diffusivity === "number") checkPositive("diffusivity", diffusivity);

  // ∫ (∂u/∂t) v + ∫ k ∇u·∇v = 0 for every v that vanishes where u is held.
  const V = functionSpace(mesh, "P1");
  const bc = dirichlet(V, ...conditionsOf(held));
  const M = bc.matrix(massMatrix(V));
  const K = bc.matrix(stiffnessMatrix(V, diffusivity));
  if (typeof diffusivity !== "number") checkDiffusion(K, M, bc.free);

  const scheme = crankNicolson(M, K, { duration: times[times.length - 1], steps, dampedSteps });
  const states = observeEvolution(scheme, bc.basis, bc.basis, times);
  const points = sensors === undefined ? undefined : readRows("sensors", sensors, [mesh.points.shape[1]]);
  const readings = points
    ? observeEvolution(scheme, bc.basis, matmul(evaluationMatrix(V, points), bc.basis), times)
    : states;
  return {
    ...readings,
    state(initial: FloatArray, out: FloatArray = new Float64Array(states.rows)) {
      checkVector("initial", initial, states.columns);
      states.apply(initial, out);
      return out as Float64Array;
    },
  };
}
