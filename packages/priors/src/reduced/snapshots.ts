import type { NdArray } from "@ao/core";
import { dot, scaleInPlace } from "@ao/core/internal";
import { matmul, qr, type ThreadOptions } from "@ao/linalg";
import type { FractionalRule } from "../fractional/api.js";
import type { Pencil } from "../fractional/pencil.js";
import { ShiftedSum, solveRepeatedly } from "../fractional/shifted-sum.js";
import type { TrainingOptions } from "./api.js";
import { multiply, slice } from "./dense.js";

export type SnapshotKind = NonNullable<TrainingOptions["snapshots"]>;

/** The counts that sampling adds to. */
export type SampleCounts = Record<"shifts" | "iterations" | "searchVectors" | "snapshots", number>;

/** In ln z: the spacing of the default shifts, how far beyond the spectrum they run, and where two more stand for 0 and ∞. */
const SPACING = 0.5;
const MARGIN = 5;
const FAR = 25;

/** Shifts that serve every exponent, with unit weights. With sinc quadrature they are its nodes for α = ½. */
function trainingRule(pencil: Pencil): FractionalRule {
  let shifts: Float64Array;
  if (pencil.options.sinc) shifts = pencil.rule(0.5).shifts;
  else {
    const [low, high] = pencil.spectrum().map(Math.log);
    const length = Math.ceil((high - low + 2 * MARGIN) / SPACING) + 1;
    const logs = Array.from({ length }, (_, j) => low - MARGIN + j * SPACING);
    shifts = Float64Array.from([low - FAR, ...logs, high + FAR], Math.exp);
  }
  return { shifts, weights: shifts.map(() => 1) };
}

/**
 * The solutions are Y Z, for the search basis Z. If Y, scaled so that each has unit norm, is Q R, then R Z has their
 * singular values and right singular vectors, and no more rows than Z.
 */
function weigh(Z: NdArray, Y: NdArray, threads: ThreadOptions): NdArray {
  const gram = matmul(Z, Z, { transposeB: true, ...threads });
  for (let j = 0; j < Y.shape[0]; j++) {
    const y = slice(Y, j).data;
    const squared = Math.abs(dot(y, multiply(gram, y)));
    if (squared > 0) scaleInPlace(y, 1 / Math.sqrt(squared));
  }
  return matmul(qr(Y, threads).r(), Z, threads);
}

/** One sample's blocks, with a snapshot in each row: those of (K + z M)⁻¹ (M K⁻¹)ʳ f for each r below `powers`. */
export function* snapshotsOf(
  pencil: Pencil,
  load: Float64Array,
  { kind, powers, counts }: { kind: SnapshotKind; powers: number; counts: SampleCounts },
): Generator<NdArray> {
  const threads = { threads: pencil.options.threads };
  if (powers > 1) pencil.stiffnessInverse();
  const rule = trainingRule(pencil);
  const shifted = new ShiftedSum(pencil, rule);
  for (let power = 0; power < powers; power++) {
    if (power > 0) solveRepeatedly(pencil, 1, load, new Float64Array(pencil.size));
    shifted.solve(load);
    counts.shifts += rule.shifts.length;
    counts.iterations += shifted.stats.iterations;
    for (const { solver, weights } of shifted.parts) {
      const { basis: Z, coefficients: Y } = solver.factors();
      if (Z.shape[0] === 0) continue;
      weights.forEach((weight, j) => scaleInPlace(slice(Y, j).data, weight));
      const block = kind === "weighted" ? weigh(Z, Y, threads) : kind === "solutions" ? matmul(Y, Z, threads) : Z;
      counts.searchVectors += Z.shape[0];
      counts.snapshots += block.shape[0];
      yield block;
    }
  }
}
