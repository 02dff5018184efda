// The operator A of Helin et al. (Eqs. 2 to 5): from each layer's footprint to wavefronts on the valid corners.
import type { OperatorWithAdjoint } from "@ao/core";
import type { Geometry } from "@ao/optics/internal";
import { type Beam, type LayerGrid, layerGrids, pointCount, starBeam, targetBeams } from "../../layered/grids.js";
import { type KernelOperator, type LayeredKernels, loadLayeredKernels, newVector } from "../../layered/kernels.js";
import { layerTorus, priorVariances, synthesis } from "../../layered/prior.js";
import { propagation } from "../../layered/propagation.js";
import { split } from "./problem.js";

const BILINEAR = 2;

/** The points of a layer's grid that some star or target sees, as row · columns + column. */
export interface Footprint {
  readonly grid: LayerGrid;
  readonly points: Int32Array;
}

export interface Footprints {
  readonly footprints: readonly Footprint[];
  /** To the wavefronts of the sensors' stars, and of the targets, one after another. */
  readonly toStars: OperatorWithAdjoint;
  readonly toTargets: OperatorWithAdjoint;
}

const everyIndex = (length: number): Int32Array => Int32Array.from({ length }, (_, i) => i);

/** Some rows and columns of an operator. */
function submatrix(
  kernels: LayeredKernels,
  P: KernelOperator,
  rows: Int32Array,
  columns: Int32Array,
): OperatorWithAdjoint {
  const [left, right] = [newVector(kernels, P.rows), newVector(kernels, P.columns)];
  const product = (isAdjoint: boolean): OperatorWithAdjoint["apply"] => {
    const [given, wanted] = isAdjoint ? [rows, columns] : [columns, rows];
    return (x, out) => {
      const [onLeft, onRight] = [
        kernels.view(Float64Array, left, P.rows),
        kernels.view(Float64Array, right, P.columns),
      ];
      const [from, to] = isAdjoint ? [onLeft, onRight] : [onRight, onLeft];
      from.fill(0);
      for (let i = 0; i < given.length; i++) from[given[i]] = x[i];
      if (isAdjoint) P.applyAdjoint(left, right);
      else P.apply(right, left);
      for (let i = 0; i < wanted.length; i++) out[i] = to[wanted[i]];
    };
  };
  return { rows: rows.length, columns: columns.length, apply: product(false), applyAdjoint: product(true) };
}

export function footprintsOf(geometry: Geometry): Footprints {
  const { corners, sensors } = geometry;
  const targets = targetBeams(geometry);
  const stars = sensors.map((sensor) => starBeam(sensor, targets[0]));
  const grids = layerGrids(geometry, [...stars, ...targets], corners.pitch, BILINEAR);
  const kernels = loadLayeredKernels(1);
  const along = (beams: readonly Beam[], columns: Int32Array): OperatorWithAdjoint => {
    const rows = beams.flatMap((beam, b) =>
      Array.from(
        corners.valid,
        (at) => (b * beam.rows + Math.floor(at / corners.size)) * beam.columns + (at % corners.size),
      ),
    );
    return submatrix(kernels, propagation(kernels, grids, beams, BILINEAR), Int32Array.from(rows), columns);
  };

  const whole = along([...stars, ...targets], everyIndex(pointCount(grids)));
  const light = new Float64Array(whole.columns);
  whole.applyAdjoint(new Float64Array(whole.rows).fill(1), light);
  const litOf = (values: Float64Array): Int32Array => everyIndex(values.length).filter((i) => values[i] > 1e-12);
  const sizes = grids.map((grid) => pointCount([grid]));
  return {
    footprints: split(light, sizes).map((own, l) => ({ grid: grids[l], points: litOf(own) })),
    toStars: along(stars, litOf(light)),
    toTargets: along(targets, litOf(light)),
  };
}

/** A root of the covariance on a footprint, by FFT, for a layer that holds all the turbulence. */
export function fourierRoot(geometry: Geometry, { grid, points }: Footprint): OperatorWithAdjoint {
  const grids = [{ ...grid, layer: { ...grid.layer, fraction: 1 } }];
  const torus = layerTorus(geometry, grids);
  const kernels = loadLayeredKernels(1);
  const S = synthesis(kernels, grids, torus, priorVariances(geometry, grids, torus, "exact"));
  return submatrix(kernels, S, points, everyIndex(S.columns));
}
