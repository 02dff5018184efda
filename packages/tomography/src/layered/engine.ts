// The sparse method of Ono et al. (2018), Eqs. 8 to 11: estimate every layer, then trace the targets' rays through them.
import { type Geometry, wavefrontWriter } from "@ao/optics/internal";
import type { Extent } from "@ao/toeplitz/internal";
import { checkRow, type Engine, type Report, type Settings } from "../engine.js";
import { checkFits } from "../memory.js";
import { SlopeFilter } from "../slopes.js";
import { LayeredEquations } from "./equations.js";
import { fourierBlocks, priorPrecision } from "./fourier-blocks.js";
import { pointCount } from "./grids.js";
import { chain, DOUBLE, loadLayeredKernels, newVector } from "./kernels.js";
import { type LayeredModel, layeredModel, measurement } from "./model.js";
import { NoisePrecision } from "./noise.js";
import { coarseSensors, slopesOf, withExactSlopes } from "./preconditioner.js";
import { layerTorus, priorVariances, synthesis } from "./prior.js";
import { propagation } from "./propagation.js";

/** Of the unknowns' length: CG's four, the layers, the gains and the diagonal, and the variances during set-up. */
const VECTORS = 7;

function checkLayersFit(geometry: Geometry, { grids, lattices, targets }: LayeredModel, [rows, columns]: Extent): void {
  const coarse = coarseSensors(geometry);
  const vectors = VECTORS + (lattices.length - coarse.length) / 2 + slopesOf(coarse).length;
  const planes = pointCount([...lattices.map(({ beam }) => beam), ...targets]);
  const bytes = DOUBLE * (vectors * grids.length * rows * columns + planes);
  const arrays = `The sparse method's ${grids.length} layers on a ${rows} x ${columns} torus`;
  checkFits(arrays, bytes, 1, "; use fewer layers or less oversampling");
}

export function sparseEngine(geometry: Geometry, settings: Settings): Engine {
  const { maxIterations } = settings;
  const model = layeredModel(geometry, settings);
  const { grids, targets } = model;
  const torus = layerTorus(geometry, grids);
  checkLayersFit(geometry, model, torus);

  const kernels = loadLayeredKernels(settings.threads);
  const variances = priorVariances(geometry, grids, torus, settings.prior);
  const S = synthesis(kernels, grids, torus, variances);
  const layers = newVector(kernels, S.rows);
  const H = chain(measurement(kernels, model), layers, S);
  const T = chain(propagation(kernels, grids, targets, model.taps), layers, S);
  const W = new NoisePrecision(geometry);
  const coarse = coarseSensors(geometry);
  const fine = model.lattices
    .map((lattice, s) => ({ lattice, weight: W.meanWeight(s) }))
    .filter(({ lattice }) => !coarse.includes(lattice.sensor));
  const M =
    settings.preconditioner === "none"
      ? priorPrecision(kernels, torus, variances)
      : withExactSlopes(
          kernels,
          fourierBlocks(kernels, geometry, model, torus, variances, fine),
          H,
          W,
          slopesOf(coarse),
        );
  const planes = newVector(kernels, T.rows);
  const equations = new LayeredEquations(kernels, H, W, M, settings.tolerance);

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
    threads: kernels.threads,
    solve(slopes, out, iterations, report) {
      frame.read(slopes);
      if (hasGaps || frame.dropped > 0) W.keep(frame.present);
      hasGaps = frame.dropped > 0;
      equations.solve(frame.slopes, iterations || maxIterations, iterations > 0, report);
      report.dropped = frame.dropped;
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
