// The problem of Thiébaut and Tallon (2010, Eq. 1) in plain operators, on which its forms and solvers are compared.
import type { OperatorWithAdjoint } from "@ao/core";
import { checked } from "@ao/core/internal";
import type { Geometry } from "@ao/optics/internal";
import type { MultiscalePrior } from "@ao/priors";
import { DOUBLE, loadLayeredKernels, newVector } from "../../layered/kernels.js";
import { measurement } from "../../layered/model.js";
import { collapsed, fractalModel } from "../model.js";

/** Slopes d = S w + n, of a wavefront w = K u on a square. */
export interface WavefrontProblem {
  /** It may couple only neighbouring points. */
  readonly S: OperatorWithAdjoint;
  /** The noise's, one for each slope (Eq. 12). */
  readonly variances: Float64Array;
  readonly prior: MultiscalePrior;
}

export interface FriedSensor {
  /** Eq. 11, over the subapertures' width: from the square's path in metres to packed slopes in radians. */
  readonly S: OperatorWithAdjoint;
  /** The points along the square's side. */
  readonly side: number;
  /** The places in the square of the valid corners. */
  readonly pupil: Int32Array;
}

/** The sensor of a system with one natural star, which is also its target, on the square that `frim` would use. */
export function friedSensor(geometry: Geometry): FriedSensor {
  const model = fractalModel(collapsed(geometry), { gradient: "fried", oversampling: 1, interpolation: "bilinear" });
  const { side, grids, starts, targets } = model;
  const [{ columns, origin, pitch }] = grids;
  const [left, top] = starts[0];
  const kernels = loadLayeredKernels(1);
  const G = measurement(kernels, model);
  const [layerAt, slopesAt] = [G.columns, G.rows].map((length) => newVector(kernels, length));
  const slopes = kernels.view(Float64Array, slopesAt, G.rows);
  const layer = kernels.view(Float64Array, layerAt, G.columns);
  const rows = Array.from({ length: side }, (_, y) =>
    kernels.view(Float64Array, layerAt + DOUBLE * ((top + y) * columns + left), side),
  );
  const S = checked({
    rows: G.rows,
    columns: side * side,
    apply(w, out) {
      layer.fill(0);
      rows.forEach((row, y) => row.set(w.subarray(y * side, (y + 1) * side)));
      G.apply(layerAt, slopesAt);
      out.set(slopes);
    },
    applyAdjoint(d, out) {
      slopes.set(d);
      G.applyAdjoint(slopesAt, layerAt);
      rows.forEach((row, y) => out.set(row, y * side));
    },
  });
  const [x, y] = starts[0].map((start, axis) => Math.round((targets[0].origin[axis] - origin[axis]) / pitch) - start);
  const { size, valid } = geometry.corners;
  return { S, side, pupil: valid.map((corner) => (y + Math.floor(corner / size)) * side + x + (corner % size)) };
}
