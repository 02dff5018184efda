// Reflectors H = I − τ v vᴴ, kept as LAPACK keeps them: v below the diagonal of a column-major matrix, its leading 1
// implied. Many are applied at once as I − V T Vᴴ (Schreiber and Van Loan 1989).
import { mark, release } from "../../simd/assembly";
import { copyOf, identity, scaleVector } from "./entries";
import { product } from "./general-product";
import { bytes, Matrix, roundUp, temporaryColumns, temporaryVector } from "./matrix";
import { multiplyVector, subtractMultiple, subtractProduct, vectorNorm } from "./matrix-vector";
import { conjugate, fromReal, hypotenuse, imaginary, minus, modulus, normaliser, over } from "./scalar";
import { real, scaled, times } from "./scalar";

/** Below these sizes, forming T costs more than it saves. */
const MIN_BLOCKED_COLUMNS: i32 = 12;
const MIN_BLOCKED_ROWS: i32 = 40;

/** Finds the H for which Hᴴ x is a real multiple of e₁. Overwrites x with that multiple and then v, and returns τ. */
export function makeReflector<T>(x: usize, length: i32): T {
  const head = load<T>(x);
  const tailNorm = vectorNorm<T>(x + sizeof<T>(), length - 1);
  if (tailNorm === 0 && imaginary<T>(head) === 0) return fromReal<T>(0);
  const norm = hypotenuse(modulus<T>(head), tailNorm);
  if (norm < 1e-290 || (norm > 1e290 && isFinite(norm))) {
    // Near the ends of the range, the norm has too few digits or its reciprocal has.
    const factor = normaliser(norm);
    scaleVector<T>(x, length, factor);
    const tau = makeReflector<T>(x, length);
    store<f64>(x, load<f64>(x) / factor);
    return tau;
  }
  const beta = -copysign(norm, real<T>(head));
  const shifted = minus<T>(head, fromReal<T>(beta));
  multiplyVector<T>(x + sizeof<T>(), length - 1, over<T>(fromReal<T>(1), shifted));
  store<T>(x, fromReal<T>(beta));
  return over<T>(shifted, fromReal<T>(-beta));
}

/** Copies a stored reflector, with its leading 1. */
export function copyReflector<T>(to: usize, from: usize, length: i32): void {
  memory.copy(to, from, bytes<T>(length));
  store<T>(to, fromReal<T>(1));
}

/** C = (I − τ v vᴴ) C. */
function reflect<T>(v: usize, tau: T, C: Matrix): void {
  const head = load<T>(v);
  const weights = temporaryVector<T>(C.columns);
  store<T>(v, fromReal<T>(1));
  memory.fill(weights, 0, bytes<T>(C.columns));
  subtractProduct<T>(weights, C.adjoint(), v);
  for (let j = 0; j < C.columns; j++) {
    const weight = times<T>(scaled<T>(tau, -1), conjugate<T>(load<T>(weights + bytes<T>(j))));
    subtractMultiple<T>(C.at(0, j), v, weight, C.rows);
  }
  store<T>(v, head);
}

function reflectBlock<T>(reflectors: Matrix, taus: usize, adjoint: bool, C: Matrix): void {
  const count = reflectors.columns;
  const V = copyOf<T>(reflectors);
  for (let j = 0; j < count; j++) {
    memory.fill(V.at(0, j), 0, bytes<T>(j));
    store<T>(V.at(j, j), fromReal<T>(1));
  }
  const gram = temporaryColumns<T>(count, count);
  product<T>(1, V.adjoint(), V, 0, gram);
  const triangle = identity<T>(count, count);
  for (let j = 0; j < count; j++) {
    subtractProduct<T>(triangle.at(0, j), triangle.block(0, 0, j, j), gram.at(0, j));
    multiplyVector<T>(triangle.at(0, j), j + 1, load<T>(taus + bytes<T>(j)));
  }
  const projections = temporaryColumns<T>(count, C.columns);
  const weights = temporaryColumns<T>(count, C.columns);
  product<T>(1, V.adjoint(), C, 0, projections);
  product<T>(1, adjoint ? triangle.adjoint() : triangle, projections, 0, weights);
  product<T>(-1, V, weights, 1, C);
}

/** How many reflectors to apply at once to this many columns. */
export function blockWidth(columns: i32): i32 {
  return min(roundUp(columns / 12 + 8, 8), 96);
}

function applyFrom<T>(V: Matrix, taus: usize, adjoint: bool, C: Matrix, isIdentity: bool): void {
  const width = C.columns < MIN_BLOCKED_COLUMNS || C.rows < MIN_BLOCKED_ROWS ? 1 : blockWidth(C.columns);
  const top = mark();
  const last = roundUp(V.columns, width) - width;
  for (let done = 0; done <= last; done += width) {
    const k = adjoint ? done : last - done;
    // The identity's columns before k are still zero from row k down.
    const rest = C.corner(k, isIdentity ? min(k, C.columns) : 0);
    const tau = load<T>(taus + bytes<T>(k));
    if (width === 1) reflect<T>(V.at(k, k), adjoint ? conjugate<T>(tau) : tau, rest);
    else reflectBlock<T>(V.block(k, k, V.rows - k, min(width, V.columns - k)), taus + bytes<T>(k), adjoint, rest);
    release(top);
  }
}

/** C = Q C or Qᴴ C, where Q = H₀ H₁ … has a reflector for each column of V. C's columns must be contiguous. */
export function applyReflectors<T>(V: Matrix, taus: usize, adjoint: bool, C: Matrix): void {
  applyFrom<T>(V, taus, adjoint, C, false);
}

/** The first columns of Q, on the stack. */
export function formOrthogonal<T>(V: Matrix, taus: usize, columns: i32): Matrix {
  const Q = identity<T>(V.rows, columns);
  applyFrom<T>(V.block(0, 0, V.rows, min(V.columns, columns)), taus, false, Q, true);
  return Q;
}

/** C = Q C for the Q of a two-sided reduction, whose reflectors start one row below the diagonal. */
export function applyShiftedReflectors<T>(V: Matrix, taus: usize, C: Matrix): void {
  if (V.rows > 1) applyReflectors<T>(V.block(1, 0, V.rows - 1, V.rows - 1), taus, false, C.corner(1, 0));
}
