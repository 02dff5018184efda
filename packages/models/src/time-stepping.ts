// Linear time stepping, and its exact adjoint.
import type { FloatArray, Operator, OperatorWithAdjoint } from "@ao/core";
import { addScaled, checkVector } from "@ao/core/internal";
import { type Analysis, cholesky, combine, type SparseMatrix } from "@ao/sparse";

/** Equal steps from time zero. Step n takes the state from level n to level n + 1, in place. */
export interface Scheme {
  readonly duration: number;
  readonly steps: number;
  /** `load` is the mean of a right-hand side over the step. */
  advance(step: number, state: Float64Array, load?: Float64Array): void;
  /** The transpose of that step. */
  retreat(step: number, adjointState: Float64Array): void;
}

export interface CrankNicolsonOptions {
  readonly duration: number;
  readonly steps: number;
  readonly dampedSteps: number;
  /** Of the pattern of M + K, if it is known already. */
  readonly analysis?: Analysis;
  readonly threads?: number;
}

/** A time that is this near a level, in steps, is on it. */
const LEVEL_TOLERANCE = 1e-9;

/**
 * Steps M u′ + K u = load, for symmetric M and K. Crank-Nicolson multiplies a stiff mode by nearly −1 in each step, so the
 * first few are replaced by backward Euler half steps, which remove such modes and keep second order (Rannacher's start).
 * Both need only B = (M + Δt K / 2)⁻¹ M: a half step is B, and a Crank-Nicolson step is 2B − I.
 */
export function crankNicolson(
  M: SparseMatrix,
  K: SparseMatrix,
  { duration, steps, dampedSteps, ...factoring }: CrankNicolsonOptions,
): Scheme {
  const half = duration / steps / 2;
  const { inverse } = cholesky(combine([1, M], [half, K]), factoring);
  const [between, halfway] = [new Float64Array(M.rows), new Float64Array(M.rows)];
  const stepper = (first: OperatorWithAdjoint, second: OperatorWithAdjoint): Scheme["advance"] => {
    const halfStep = (from: Float64Array, to: Float64Array, load?: Float64Array): void => {
      first.apply(from, between);
      if (load) addScaled(between, half, load);
      second.apply(between, to);
    };
    return (step, u, load) => {
      halfStep(u, halfway, load);
      if (step < dampedSteps) halfStep(halfway, u, load);
      else for (let i = 0; i < u.length; i++) u[i] = 2 * halfway[i] - u[i];
    };
  };
  return { duration, steps, advance: stepper(M, inverse), retreat: stepper(inverse, M) };
}

/** For each level that is needed, the times that it has a share in when states are interpolated linearly. */
function sharesOf(
  { duration, steps }: Scheme,
  times: readonly number[],
): Map<number, { time: number; weight: number }[]> {
  const shares = new Map<number, { time: number; weight: number }[]>();
  times.forEach((value, time) => {
    const exact = (value / duration) * steps;
    const place = Math.abs(exact - Math.round(exact)) < LEVEL_TOLERANCE ? Math.round(exact) : exact;
    for (let level = Math.floor(place); level <= Math.ceil(place); level++) {
      shares.set(level, [...(shares.get(level) ?? []), { time, weight: 1 - Math.abs(place - level) }]);
    }
  });
  return shares;
}

/** Takes `state` through every step, and writes what is observed to `out`. `reading` is scratch. */
function march(
  scheme: Scheme,
  shares: ReturnType<typeof sharesOf>,
  observer: Operator,
  state: Float64Array,
  reading: Float64Array,
  out: FloatArray,
  load?: Float64Array,
): void {
  const count = observer.rows;
  out.fill(0);
  for (let level = 0; level <= scheme.steps; level++) {
    if (level > 0) scheme.advance(level - 1, state, load);
    const wanted = shares.get(level);
    if (!wanted) continue;
    observer.apply(state, reading);
    for (const { time, weight } of wanted) {
      for (let i = 0; i < count; i++) out[time * count + i] += weight * reading[i];
    }
  }
}

/**
 * From an initial field to what `observer` makes of the state at each time. The scheme's unknowns are the coefficients of
 * the columns of `basis`, which picks out the free nodes.
 */
export function observeEvolution(
  scheme: Scheme,
  basis: OperatorWithAdjoint,
  observer: OperatorWithAdjoint,
  times: readonly number[],
): OperatorWithAdjoint {
  const shares = sharesOf(scheme, times);
  const count = observer.rows;
  const [rows, columns] = [times.length * count, basis.rows];
  const [state, source] = [new Float64Array(basis.columns), new Float64Array(basis.columns)];
  const reading = new Float64Array(count);
  return {
    rows,
    columns,
    apply(x: FloatArray, out: FloatArray) {
      checkVector("x", x, columns);
      checkVector("out", out, rows);
      basis.applyAdjoint(x, state);
      march(scheme, shares, observer, state, reading, out);
    },
    applyAdjoint(y: FloatArray, out: FloatArray) {
      checkVector("y", y, rows);
      checkVector("out", out, columns);
      state.fill(0);
      for (let level = scheme.steps; level >= 0; level--) {
        if (level < scheme.steps) scheme.retreat(level, state);
        const wanted = shares.get(level);
        if (!wanted) continue;
        reading.fill(0);
        for (const { time, weight } of wanted) {
          for (let i = 0; i < count; i++) reading[i] += weight * y[time * count + i];
        }
        observer.applyAdjoint(reading, source);
        addScaled(state, 1, source);
      }
      basis.apply(state, out);
    },
  };
}

/** What `observer` reads at each time, with shape (times, readings), when a steady load acts on a state that was zero. */
export function observeLoaded(
  scheme: Scheme,
  load: Float64Array,
  observer: Operator,
  times: readonly number[],
): Float64Array {
  const out = new Float64Array(times.length * observer.rows);
  march(
    scheme,
    sharesOf(scheme, times),
    observer,
    new Float64Array(load.length),
    new Float64Array(observer.rows),
    out,
    load,
  );
  return out;
}
