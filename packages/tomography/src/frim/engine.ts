// FRiM (Thiébaut and Tallon 2010, Eq. 39): the layered equations for the generators u of fractal layers K u.
import type { Geometry } from "@ao/optics/internal";
import type { LayerEstimate, Settings } from "../engine.js";
import { type LayeredEngine, layeredEngine } from "../layered/engine.js";
import type { Solver } from "../layered/equations.js";
import { loadLayeredKernels } from "../layered/kernels.js";
import type { ModelSettings } from "../layered/model.js";
import { checkLayersFit, type LayeredOperators, layeredOperators } from "../layered/operators.js";
import { coarseSensors, slopesOf } from "../layered/preconditioner.js";
import type { FrimExports } from "./kernels.js";
import { collapsed, type FractalModel, fractalModel } from "./model.js";
import { frimPreconditioner } from "./preconditioner.js";
import { fractalSynthesis } from "./synthesis.js";

/** Of the unknowns' length: CG's four, the layers and the diagonal. Set-up needs about as many. */
const VECTORS = 12;

export interface FrimOperators extends LayeredOperators {
  readonly model: FractalModel;
}

export type FrimSettings = ModelSettings &
  Pick<Settings, "threads" | "priorWeight" | "preconditioner" | "tolerance" | "maxIterations"> &
  Pick<Solver, "onIteration"> & {
    /** Random products for each of the diagonal's sums, where they are sampled. */
    probes?: number;
  };

export function frimOperators(
  given: Geometry,
  settings: ModelSettings & Pick<Settings, "threads" | "priorWeight">,
): FrimOperators {
  const geometry = collapsed(given);
  const model = fractalModel(geometry, settings);
  const { grids, side } = model;
  const vectors = VECTORS + slopesOf(coarseSensors(geometry)).length;
  const arrays = `The frim method's ${grids.length} x ${side} x ${side} points`;
  checkLayersFit(arrays, model, vectors * grids.length * side * side);
  const kernels = loadLayeredKernels<FrimExports>(settings.threads);
  const S = fractalSynthesis(kernels, geometry, model, settings.priorWeight);
  return { ...layeredOperators(kernels, geometry, model, S), model };
}

/** The part of a layer's grid that its square covers. */
function squareOf(
  { origin, path, ...layer }: LayerEstimate,
  [left, top]: readonly number[],
  side: number,
): LayerEstimate {
  const data = new Float64Array(side * side);
  for (let row = 0, from = top * path.shape[1] + left; row < side; row++, from += path.shape[1]) {
    data.set(path.data.subarray(from, from + side), row * side);
  }
  const corner = [origin[0] + left * layer.pitch, origin[1] + top * layer.pitch];
  return { ...layer, origin: corner, path: { data, shape: [side, side] } };
}

export function frimEngine(geometry: Geometry, settings: FrimSettings): LayeredEngine {
  const { preconditioner: asked, probes, onIteration } = settings;
  const operators = frimOperators(geometry, settings);
  const { model } = operators;
  const kind = asked === "none" || asked === "jacobi" ? asked : "diagonal";
  const preconditioner = frimPreconditioner(geometry, operators, model, kind, probes);
  const engine = layeredEngine(geometry, settings, operators, { preconditioner, onIteration });
  return { ...engine, layers: () => engine.layers().map((grid, l) => squareOf(grid, model.starts[l], model.side)) };
}
