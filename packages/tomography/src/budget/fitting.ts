// What a mirror cannot take out of a wavefront, whatever its commands: the part outside its span over the pupil.
import { diagonal, type FloatArray, NumericalError, type Operator } from "@ao/core";
import { largestMagnitude } from "@ao/core/internal";
import { minresWorkspace } from "@ao/krylov";
import type { Pair } from "@ao/optics";
import { mirrorPath, type MirrorSet, removeComponents } from "@ao/optics/internal";
import type { PupilSpace } from "./probes.js";

/** What this leaves of the span counts towards the fitting error only by its square. */
const TOLERANCE = 2e-3;
const MOST_ITERATIONS = 2000;
/** An actuator with less than this share of the brightest one's light is scaled as if it had that much. */
const DIM = 0.01;
/** A vector with less pull than this on any actuator is orthogonal to them all, as by symmetry. */
const ROUNDING = 1e-9;

/** Of some mirrors, the one with the most actuators in a beam, and each actuator's light beside the brightest one's. */
function finestOf(pupil: PupilSpace, { mirrors }: MirrorSet, direction: Pair) {
  const candidates = mirrors.map((mirror) => {
    const alone = { mirrors: [{ ...mirror, start: 0 }], commandCount: mirror.valid.length };
    const path = mirrorPath(alone, pupil, { direction });
    const light = new Float64Array(path.columns);
    path.applyAdjoint(pupil.weightsOf(pupil.root), light);
    const brightest = largestMagnitude(light) || 1;
    const shares = light.map((value) => Math.abs(value) / brightest);
    return { path, shares, brightest, lit: shares.reduce((sum, share) => sum + share, 0) };
  });
  return candidates.sort((a, b) => b.lit - a.lit).at(0);
}

/** Makes the projector off the span of the finest of these mirrors, as a direction sees it. */
export function beyondReach(
  pupil: PupilSpace,
  set: MirrorSet,
  direction: Pair,
): (vector: Float64Array) => Float64Array {
  const finest = finestOf(pupil, set, direction);
  if (!finest) return (vector) => vector;
  const { path, shares, brightest } = finest;
  const { root, excluded } = pupil;
  const shape = new Float64Array(root.length);
  const weigh = (): void => {
    for (let i = 0; i < shape.length; i++) shape[i] *= root[i];
  };
  const shapeOf = (commands: FloatArray): void => {
    path.apply(commands, shape);
    weigh();
    removeComponents(shape, excluded);
  };
  const normal: Operator = {
    rows: path.columns,
    columns: path.columns,
    apply(commands, out) {
      shapeOf(commands);
      weigh();
      path.applyAdjoint(shape, out);
    },
  };
  const pull = new Float64Array(path.columns);
  const preconditioner = diagonal(shares.map((share) => 1 / Math.max(share, DIM)));
  const solver = minresWorkspace(path.columns);

  return (vector) => {
    path.applyAdjoint(pupil.weightsOf(vector), pull);
    if (largestMagnitude(pull) <= ROUNDING * brightest) return vector;
    const options = { preconditioner, tolerance: TOLERANCE, maxIterations: MOST_ITERATIONS };
    const { status, residual } = solver.solve(normal, pull, options);
    if (status !== "converged") {
      const left = `${status} at a residual of ${residual.toPrecision(2)}`;
      throw new NumericalError(`The mirror's best fit ended in ${left}, expected at most ${TOLERANCE}.`);
    }
    shapeOf(solver.x);
    return vector.map((value, i) => value - shape[i]);
  };
}
