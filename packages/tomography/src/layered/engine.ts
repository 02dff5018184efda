// What the layered methods share: estimate every layer, then trace the targets' rays through them.
import { type Geometry, wavefrontWriter } from "@ao/optics/internal";
import { checkRow, copyStats, type Engine, EXACT, type LayerEstimate, type Report, type Settings } from "../engine.js";
import { SlopeFilter } from "../slopes.js";
import { LayeredEquations, type Solver } from "./equations.js";
import { pointCount } from "./grids.js";
import { DOUBLE, newVector } from "./kernels.js";
import type { LayeredOperators } from "./operators.js";

export interface LayeredEngine extends Engine {
  readonly equations: LayeredEquations;
  layers(): LayerEstimate[];
}

/** It keeps windows on the kernels' memory, so nothing may be allocated there after it is made. */
export function layeredEngine(
  geometry: Geometry,
  { tolerance, maxIterations }: Pick<Settings, "tolerance" | "maxIterations">,
  operators: LayeredOperators,
  solver: Solver,
): LayeredEngine {
  const { kernels, model, layers, S, T, W } = operators;
  const { grids, targets } = model;
  const planes = newVector(kernels, T.rows);
  const equations = new LayeredEquations(operators, solver, tolerance);

  // A target's plane may have one more column than the corners.
  const { size } = geometry.corners;
  const stride = targets[0].columns;
  const paths = kernels.view(Float64Array, planes, T.rows);
  const phase = new Float64Array(targets.length * size * size);
  const writeWavefront = wavefrontWriter(geometry);
  const frame = new SlopeFilter(geometry);
  const rowReport: Report = { status: "converged", iterations: 0, residual: NaN, dropped: 0 };
  let hasGaps = false;

  return {
    equations,
    threads: kernels.threads,
    solve(slopes, out, iterations, report) {
      frame.read(slopes);
      report.dropped = frame.dropped;
      // A lost frame says nothing against the warm start, which a few iterations would be slow to rebuild.
      if (frame.dropped === geometry.slopeCount) {
        out.fill(0);
        copyStats(EXACT, report);
        return;
      }
      if (hasGaps || frame.dropped > 0) W.keep(frame.present);
      hasGaps = frame.dropped > 0;
      equations.solve(frame.slopes, iterations || maxIterations, iterations > 0, report);
      T.apply(equations.solution, planes);
      for (let row = 0; row < targets.length * size; row++) {
        for (let column = 0; column < size; column++) phase[row * size + column] = paths[row * stride + column];
      }
      writeWavefront(phase, out);
    },
    transpose(given, slopes) {
      if (hasGaps) W.keep();
      hasGaps = false;
      writeWavefront(given, phase);
      paths.fill(0);
      for (let row = 0; row < targets.length * size; row++) {
        for (let column = 0; column < size; column++) paths[row * stride + column] = phase[row * size + column];
      }
      T.applyAdjoint(planes, equations.residual);
      equations.solveFor(frame.slopes, maxIterations, rowReport);
      checkRow(rowReport);
      slopes.set(frame.slopes);
    },
    reset: () => equations.reset(),
    layers() {
      S.apply(equations.solution, layers);
      return grids.map(({ layer, origin, pitch, rows, columns }, l) => {
        const data = kernels.view(Float64Array, layers + DOUBLE * pointCount(grids.slice(0, l)), rows * columns);
        return { range: layer.range, origin: [...origin], pitch, path: { data: data.slice(), shape: [rows, columns] } };
      });
    },
  };
}
