/** A compass search for a local maximum: it steps along each axis, and halves a step that finds nothing higher. */
export function climb(
  height: (point: readonly number[]) => number,
  start: readonly number[],
  firstStep: number,
  lastStep: number,
): readonly number[] {
  let [best, highest] = [start, height(start)];
  for (let step = firstStep; step >= lastStep;) {
    const before = best;
    for (let axis = 0; axis < start.length; axis++) {
      for (const sign of [1, -1]) {
        const trial = best.map((value, i) => (i === axis ? value + sign * step : value));
        const found = height(trial);
        if (!(found > highest)) continue;
        [best, highest] = [trial, found];
        break;
      }
    }
    if (best === before) step /= 2;
  }
  return best;
}

const MOST_SWEEPS = 20_000;
const TOLERANCE = 1e-7;

/** Minimises xᵀ G x / 2 − bᵀ x over x ≥ 0, for a positive semidefinite G, by projected Gauss-Seidel sweeps. */
export function nonNegativeSolve(G: readonly Float64Array[], b: Float64Array): Float64Array {
  const x = new Float64Array(b.length);
  const slack = b.slice();
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    let [moved, total] = [0, 0];
    for (let i = 0; i < x.length; i++) {
      const step = G[i][i] > 0 ? Math.max(slack[i] / G[i][i], -x[i]) : 0;
      total += x[i] += step;
      moved += Math.abs(step);
      if (step !== 0) for (let j = 0; j < x.length; j++) slack[j] -= step * G[i][j];
    }
    if (moved <= TOLERANCE * total) break;
  }
  return x;
}
