// What the wavelet prior costs beside the exact one, and what the preconditioner and the coarse step gain from cold.
import { geometryOf } from "@ao/optics/internal";
import { fewhaEngine } from "@ao/tomography/internal";
import { atMost, noted, report } from "../support/report.js";
import { drawSamples, GRID } from "./oracle.js";
import { sixStars } from "./system.js";

type Settings = Parameters<typeof fewhaEngine>[1];

const SAMPLES = 60;
const geometry = geometryOf(sixStars());

const PAPER: Settings = {
  gradient: "fried",
  oversampling: 1,
  interpolation: "bilinear",
  preconditioner: "jacobi",
  grids: geometry.layers.map(() => GRID),
  rule: "paper",
  alpha: 0.35,
  coarseScales: 3,
  tolerance: 1e-4,
  maxIterations: 2000,
  threads: 1,
  // These are not read.
  priorWeight: 1,
  solver: "cg",
  prior: "exact",
  winds: "none",
};

export const squaredError = (a: Float64Array, b: Float64Array): number =>
  a.reduce((sum, x, i) => sum + (x - b[i]) ** 2, 0);

export function reportPrior(): void {
  const samples = drawSamples(geometry, SAMPLES);
  const exact = samples.reduce((sum, sample) => sum + squaredError(sample.exact, sample.truth), 0);
  function variance(changes: Partial<Settings>): number {
    const engine = fewhaEngine(geometry, { ...PAPER, ...changes });
    const out = new Float64Array(geometry.corners.size ** 2);
    return samples.reduce((sum, { slopes, truth }) => {
      engine.reset();
      engine.solve(slopes, out, 0, { status: "converged", iterations: 0, residual: 0, dropped: 0 });
      return sum + squaredError(out, truth) / exact;
    }, 0);
  }

  const converged = variance({});
  report("Six stars on 8 m, with layers drawn on the grids: the error's variance over the exact estimate's", [
    noted("α = 0.1", variance({ alpha: 0.1 })),
    atMost("α = 0.35", converged, 1.2),
    noted("α = 1", variance({ alpha: 1 })),
    atMost("The fitted rule, with α = 1", variance({ rule: "fitted", alpha: 1 }), 1.2),
  ]);
  const cold = variance({ maxIterations: 8 });
  const plain = variance({ maxIterations: 8, preconditioner: "none", coarseScales: 0 });
  report("The same from a cold start: the variance over that of the converged estimate", [
    atMost("8 iterations, with Eq. 15 and 3 coarse scales", cold / converged, 2.5),
    noted("8 iterations, with Eq. 15 alone", variance({ maxIterations: 8, coarseScales: 0 }) / converged),
    noted("8 iterations of plain CG", plain / converged),
    atMost("The first over plain CG's", cold / plain, 0.5),
    noted("32 iterations, with both", variance({ maxIterations: 32 }) / converged),
  ]);
}
