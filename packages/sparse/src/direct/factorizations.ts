import { InputError, NumericalError, type Operator } from "@ao/core";
import { checkBoolean, checkInteger, checkOptions, describe } from "@ao/core/internal";
import { availableThreads } from "@ao/simd";
import { checkSquare } from "../checks.js";
import { type Csr, partsOf } from "../compressed.js";
import { type SparseMatrix, storageOf } from "../matrix.js";
import { hasSymmetricPattern } from "../ordering/graph.js";
import { squareOperator } from "../square-operator.js";
import { checkDefiniteForm, checkEitherSymmetry } from "../symmetry.js";
import { analyzeRows, type Structure, structureOf } from "./analysis.js";
import type { Cholesky, Factorization, FactorizationOptions, Ldl, Lu } from "./api.js";
import { findScaling, type Scaling, shrinkDenseRows } from "./matching.js";
import { factorFronts, type Problem } from "./multifrontal.js";
import { canRefine, probe } from "./probe.js";
import { Refinement, SMALL_ERROR } from "./refinement.js";
import { inverseDiagonal, selectedInverse } from "./selected-inverse.js";
import { createSolver, type Solver } from "./solver.js";
import { StoredFactor } from "./stored-factor.js";

/** A few milliseconds of work. Less does not repay starting or waking a worker. */
const MIN_PARALLEL_FLOPS = 2e7;
/** A trial solve with a backward error above this makes every solve refine. */
const POOR_ERROR = 10 * SMALL_ERROR;

/** What is behind each factorisation, by its `inverse`, for `recycle`. */
const storedFactors = new WeakMap<Operator, StoredFactor>();

function checkedMatrix(A: SparseMatrix, options: FactorizationOptions): Csr {
  checkOptions(options, ["analysis", "ordering", "threads", "refine", "recycle"]);
  const csr = storageOf("A", A);
  checkSquare(csr);
  if (options.threads !== undefined) checkInteger("threads", options.threads, 1);
  if (options.refine !== undefined) checkBoolean("refine", options.refine);
  if (options.analysis !== undefined && options.ordering !== undefined) {
    throw new InputError("Both analysis and ordering are given, expected one: an analysis has its own ordering.");
  }
  if (options.recycle !== undefined && !storedFactors.has(options.recycle?.inverse)) {
    throw new InputError(`recycle is ${describe(options.recycle)}, expected a factor of a sparse matrix.`);
  }
  return csr;
}

function factorise(
  given: Omit<Problem, "structure">,
  options: FactorizationOptions,
  mustRefine = false,
): [Solver, StoredFactor] {
  const { A, method, scaling } = given;
  // Moving the matched entries to the diagonal spares LU delayed pivots, but would spoil a symmetric pattern.
  const matchedRows =
    method === "lu" && scaling.matchedRows && !hasSymmetricPattern(A) ? scaling.matchedRows : undefined;
  const analysis = options.analysis ?? analyzeRows(A, options.ordering, matchedRows);
  const structure = structureOf(analysis, A);
  if (method !== "lu" && structure.rowOrder !== structure.tree.order) {
    throw new InputError("analysis is of an LU factorisation that exchanged rows, expected the result of analyze.");
  }
  const problem = { ...given, structure };
  const isLarge = analysis.flops * partsOf(A) ** 2 >= MIN_PARALLEL_FLOPS;
  const fronts = factorFronts(problem, isLarge ? (options.threads ?? availableThreads()) : 1);
  const expected = `expected a ${method === "cholesky" ? "positive definite" : "nonsingular"} matrix`;
  if (!fronts)
    throw new NumericalError(`A pivot of A is ${method === "cholesky" ? "not positive" : "zero"}, ${expected}.`);
  const factor = new StoredFactor(fronts, problem, options.recycle && storedFactors.get(options.recycle.inverse));
  const refinement = new Refinement(A, factor);
  const backwardError = probe(factor, refinement, problem);
  if (backwardError === undefined) throw new NumericalError(`A is singular to working precision, ${expected}.`);
  if (backwardError > POOR_ERROR && !canRefine(refinement, problem)) {
    throw new NumericalError(
      "Elimination made the entries of A grow too much to give accurate solutions; try another ordering.",
    );
  }
  const refine = mustRefine || (options.refine ?? (scaling.matchedRows !== undefined || backwardError > POOR_ERROR));
  const solver = createSolver(factor, analysis, refine ? refinement : undefined);
  storedFactors.set(solver.inverse, factor);
  return [solver, factor];
}

/**
 * Factors a symmetric (or Hermitian) positive definite matrix. Throws an `InputError` if it is not symmetric, and a
 * `NumericalError` if it is indefinite or singular to working precision.
 */
export function cholesky(A: SparseMatrix, options: FactorizationOptions = {}): Cholesky {
  const csr = checkedMatrix(A, options);
  const { scales, isLopsided } = checkDefiniteForm(csr);
  const scaling = { rowScales: scales, columnScales: scales };
  const [solver, factor] = factorise({ A: csr, method: "cholesky", hermitian: true, scaling }, options, isLopsided);
  return { ...solver, ...choleskyExtras(factor, structureOf(solver.analysis, csr)) };
}

/** In a function of its own, so that the closures do not keep A's values alive. */
function choleskyExtras(factor: StoredFactor, structure: Structure): Omit<Cholesky, keyof Factorization> {
  return {
    root: rootOf(factor, false),
    inverseRoot: rootOf(factor, true),
    inverseDiagonal: () => inverseDiagonal(factor, structure),
    selectedInverse: () => selectedInverse(factor, structure),
  };
}

function rootOf(factor: StoredFactor, inverse: boolean): Cholesky["root"] {
  return squareOperator(
    factor.size,
    factor.parts,
    (w, out) => factor.applyRoot(w, out, inverse),
    (y, out) => factor.applyRootAdjoint(y, out, inverse),
  );
}

function symmetricScaling(A: Csr): Scaling {
  try {
    return findScaling(A, true);
  } catch (error) {
    // One triangle of a saddle-point system is singular, but what is wrong with it is that the other is missing.
    const largest = A.values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    checkEitherSymmetry(A, new Float64Array(A.shape[0]).fill(1 / Math.sqrt(largest)));
    throw error;
  }
}

/**
 * Factors a real symmetric, complex symmetric or Hermitian matrix that may be indefinite, as a saddle-point system is.
 * Throws an `InputError` if it is none of these, and a `NumericalError` if it is singular to working precision.
 */
export function ldl(A: SparseMatrix, options: FactorizationOptions = {}): Ldl {
  const csr = checkedMatrix(A, options);
  const scaling = symmetricScaling(csr);
  const { hermitian, isLopsided } = checkEitherSymmetry(csr, scaling.rowScales);
  const [solver, factor] = factorise({ A: csr, method: "ldl", hermitian, scaling }, options, isLopsided);
  const inertia = hermitian ? { positive: factor.size - factor.negatives, negative: factor.negatives } : undefined;
  return { ...solver, inertia };
}

/** Factors any square matrix. Throws a `NumericalError` if it is singular to working precision. */
export function lu(A: SparseMatrix, options: FactorizationOptions = {}): Lu {
  const csr = checkedMatrix(A, options);
  const scaling = shrinkDenseRows(csr, findScaling(csr, false));
  const [solver, factor] = factorise({ A: csr, method: "lu", hermitian: false, scaling }, options);
  return { ...solver, determinantSign: factor.determinantSign };
}
