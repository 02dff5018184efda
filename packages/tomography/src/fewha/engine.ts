// FEWHA, the finite element-wavelet hybrid algorithm of Yudytskiy, Helin and Ramlau (2014), Algorithm 3.2: the sensors
// act on bilinear layers, and the prior on their wavelet coefficients.
import { concatenated } from "@ao/core/internal";
import type { Geometry } from "@ao/optics/internal";
import { WAVELET_RULES } from "@ao/priors/internal";
import type { Settings } from "../engine.js";
import { type LayeredEngine, layeredEngine } from "../layered/engine.js";
import { pointCount, samplingPitch } from "../layered/grids.js";
import { loadLayeredKernels } from "../layered/kernels.js";
import { type LayeredModel, layeredModel, type ModelSettings } from "../layered/model.js";
import { checkLayersFit, type LayeredOperators, layeredOperators } from "../layered/operators.js";
import { coarseSensors, type Preconditioner, slopesOf, withExactSlopes } from "../layered/preconditioner.js";
import { coarseStep } from "./coarse-step.js";
import { chosenGrids, dyadicGrids, type GridChoice } from "./grids.js";
import { dataDiagonal, flooredPrior } from "./jacobi.js";
import { type WaveletExports, type WaveletLayer, waveletSynthesis, withPrior } from "./synthesis.js";
import { priorWeightOf } from "./weight.js";

/** What the paper varies, beyond the settings. */
export interface FewhaTuning {
  /** One for each layer, in place of those that the system gives. */
  readonly grids?: readonly GridChoice[];
  /** The prior's rule; `"fitted"` by default. */
  readonly rule?: keyof typeof WAVELET_RULES;
  /** α itself, in place of `priorWeight` times the system's. */
  readonly alpha?: number;
  /** J − j, for the scale j of the preconditioner's floor; 2 by default. */
  readonly floorDepth?: number;
}

export interface FewhaEngine extends LayeredEngine {
  readonly operators: LayeredOperators;
  readonly waveletLayers: readonly WaveletLayer[];
}

/** Of the unknowns' length: CG's four, the layers, the prior twice, the diagonal, and its parts during set-up. */
const VECTORS = 11;

export function fewhaModel(geometry: Geometry, settings: ModelSettings & FewhaTuning): LayeredModel {
  const model = layeredModel(geometry, settings);
  const beams = [...model.lattices.map(({ beam }) => beam), ...model.targets];
  const grids = settings.grids
    ? chosenGrids(geometry, beams, settings.grids, model.taps)
    : dyadicGrids(geometry, beams, samplingPitch(geometry, settings.oversampling), model.taps);
  return { ...model, grids };
}

/** The paper's four, but never the two finest. A layer that has fewer scales than were asked for gives all. */
function coarseScalesOf({ rows }: WaveletLayer, asked?: number): number {
  const scales = Math.log2(rows);
  return asked === undefined ? Math.min(4, scales - 2) : Math.min(asked, scales);
}

/** A coarse sensor's few, heavy slopes would swamp a diagonal, so they are added to it exactly. */
function jacobi(
  geometry: Geometry,
  operators: LayeredOperators,
  layers: readonly WaveletLayer[],
  floorDepth: number,
): Preconditioner {
  const coarse = coarseSensors(geometry);
  const fine = geometry.sensors.filter((sensor) => !coarse.includes(sensor));
  const data = dataDiagonal(operators, layers, fine);
  const inverse = flooredPrior(layers, floorDepth).map((prior, i) => 1 / (prior + data[i]));
  return withExactSlopes(operators, { diagonal: operators.kernels.upload(Float64Array, inverse) }, slopesOf(coarse));
}

/** Plain CG on the paper's coefficients c, which on the whitened ones is a preconditioner of α D. */
function unwhitening({ kernels }: LayeredOperators, layers: readonly WaveletLayer[]): Preconditioner {
  const precisions = concatenated(
    layers.map(({ variances, pitch }) => variances.map((variance) => 1 / (variance * pitch ** 2))),
  );
  return { diagonal: kernels.upload(Float64Array, precisions) };
}

export function fewhaEngine(geometry: Geometry, settings: Settings & FewhaTuning): FewhaEngine {
  const { priorWeight, floorDepth = 2 } = settings;
  const model = fewhaModel(geometry, settings);
  const side = Math.max(...model.grids.map(({ rows }) => rows));
  checkLayersFit(
    `The fewha method's ${model.grids.length} layers of up to ${side} x ${side} points`,
    model,
    (VECTORS + slopesOf(coarseSensors(geometry)).length) * pointCount(model.grids),
  );

  const rule = WAVELET_RULES[settings.rule ?? "fitted"];
  const alpha = settings.alpha ?? priorWeight * rule.weight * priorWeightOf(geometry, settings);
  const layers = model.grids.map((grid) => withPrior(geometry, grid, rule, alpha));
  const kernels = loadLayeredKernels<WaveletExports>(settings.threads);
  const operators = layeredOperators(kernels, geometry, model, waveletSynthesis(kernels, layers));
  const scales = coarseScalesOf(layers[0], settings.coarseScales);
  const engine = layeredEngine(geometry, settings, operators, {
    preconditioner:
      settings.preconditioner === "none"
        ? unwhitening(operators, layers)
        : jacobi(geometry, operators, layers, floorDepth),
    coarseStep: scales > 0 ? coarseStep(kernels, operators, layers[0], scales) : undefined,
  });
  return { ...engine, operators, waveletLayers: layers };
}
