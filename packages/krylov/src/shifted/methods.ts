import type { FloatArray } from "@ao/core";
import { checkFiniteVector, checkOperator, checkOptions } from "@ao/core/internal";
import type { ShiftedBasisOptions, ShiftedOptions, ShiftedResult, ShiftedSystems, ShiftedWorkspace } from "./api.js";
import { type ShiftedMethod, SOLVE_OPTIONS } from "./iteration.js";
import { BASIS_OPTIONS, ShiftedSolver } from "./workspace.js";

function solveOnce(
  method: ShiftedMethod,
  systems: ShiftedSystems,
  b: FloatArray,
  options: ShiftedBasisOptions & ShiftedOptions = {},
): ShiftedResult {
  // Before the factorisations, which may take long.
  checkOptions(options, [...BASIS_OPTIONS, ...SOLVE_OPTIONS]);
  checkOperator("K", systems?.K);
  checkFiniteVector("b", b, systems.K.rows);
  const { taus, stepsPerTau, restart, ...others } = options;
  const solutions = new ShiftedSolver(method, systems, { taus, stepsPerTau, restart });
  return { solutions, stats: solutions.solve(b, others) };
}

/**
 * Solves (K + σ M) x = b for many shifts on one basis, by the full orthogonalisation method. With several τ it is
 * flexible FOM. An iteration applies one inverse, K and M once each, however many shifts there are.
 */
export function shiftedFom(
  systems: ShiftedSystems,
  b: FloatArray,
  options?: ShiftedBasisOptions & ShiftedOptions,
): ShiftedResult {
  return solveOnce("fom", systems, b, options);
}

/** {@link shiftedFom} for many right-hand sides, with the inverses made once. */
export function shiftedFomWorkspace(systems: ShiftedSystems, options?: ShiftedBasisOptions): ShiftedWorkspace {
  return new ShiftedSolver("fom", systems, options);
}

/**
 * As {@link shiftedFom}, but each shift gets the least residual that the basis allows. With several τ it is
 * flexible GMRES for shifted systems.
 */
export function shiftedGmres(
  systems: ShiftedSystems,
  b: FloatArray,
  options?: ShiftedBasisOptions & ShiftedOptions,
): ShiftedResult {
  return solveOnce("gmres", systems, b, options);
}

/** {@link shiftedGmres} for many right-hand sides, with the inverses made once. */
export function shiftedGmresWorkspace(systems: ShiftedSystems, options?: ShiftedBasisOptions): ShiftedWorkspace {
  return new ShiftedSolver("gmres", systems, options);
}

/**
 * As {@link shiftedGmres}, but multipreconditioned: an iteration applies every inverse to the newest vector, and
 * adds a vector for each.
 */
export function mpgmresSh(
  systems: ShiftedSystems,
  b: FloatArray,
  options?: ShiftedBasisOptions & ShiftedOptions,
): ShiftedResult {
  return solveOnce("mpgmres", systems, b, options);
}

/** {@link mpgmresSh} for many right-hand sides, with the inverses made once. */
export function mpgmresShWorkspace(systems: ShiftedSystems, options?: ShiftedBasisOptions): ShiftedWorkspace {
  return new ShiftedSolver("mpgmres", systems, options);
}
