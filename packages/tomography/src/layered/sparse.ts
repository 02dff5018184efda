// The sparse method of Ono et al. (2018), Eqs. 8 to 11, whose unknowns are the layers' whitened spectra.
import type { Geometry } from "@ao/optics/internal";
import type { Engine, Settings } from "../engine.js";
import { layeredEngine } from "./engine.js";
import { fourierBlocks, priorPrecision } from "./fourier-blocks.js";
import { loadLayeredKernels } from "./kernels.js";
import { layeredModel } from "./model.js";
import { checkLayersFit, layeredOperators } from "./operators.js";
import { coarseSensors, slopesOf, withExactSlopes } from "./preconditioner.js";
import { layerTorus, priorVariances, synthesis } from "./prior.js";

/** Of the unknowns' length: CG's four, the layers, the gains and the diagonal, and the variances during set-up. */
const VECTORS = 7;

export function sparseEngine(geometry: Geometry, settings: Settings): Engine {
  const model = layeredModel(geometry, settings);
  const { grids, lattices } = model;
  const torus = layerTorus(geometry, grids);
  const [rows, columns] = torus;
  const coarse = coarseSensors(geometry);
  const vectors = VECTORS + (lattices.length - coarse.length) / 2 + slopesOf(coarse).length;
  const arrays = `The sparse method's ${grids.length} layers on a ${rows} x ${columns} torus`;
  checkLayersFit(arrays, model, vectors * grids.length * rows * columns);

  const kernels = loadLayeredKernels(settings.threads);
  const variances = priorVariances(geometry, grids, torus, settings.prior);
  const operators = layeredOperators(kernels, geometry, model, synthesis(kernels, grids, torus, variances));
  const fine = lattices
    .map((lattice, s) => ({ lattice, weight: operators.W.meanWeight(s) }))
    .filter(({ lattice }) => !coarse.includes(lattice.sensor));
  const preconditioner =
    settings.preconditioner === "none"
      ? priorPrecision(kernels, torus, variances)
      : withExactSlopes(operators, fourierBlocks(kernels, geometry, model, torus, variances, fine), slopesOf(coarse));
  return layeredEngine(geometry, settings, operators, { preconditioner });
}
