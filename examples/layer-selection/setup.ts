// The paper's telescope (§5.1), under a stand-in for the sky that it does not specify.
import { createRandom, type FloatArray, scale } from "@ao/core";
import { addScaled, concatenated, difference, lazy, rowsOf, symmetric, times } from "@ao/core/internal";
import type { System } from "@ao/optics";
import { geometryOf, type LayerGeometry, publishedProfile } from "@ao/optics/internal";
import {
  type Cluster,
  dataCovariances,
  footprintsOf,
  type JointProblem,
  type LayerPrior,
  simplex,
} from "@ao/tomography/internal";
import { marechalStrehl, mean, relativeError, variance } from "./measures.js";
import { layerPrior, type PriorOptions } from "./priors.js";

export const STARS = 6;
const RADIUS_ARCSEC = 90;
const WAVELENGTH = 2.2e-6;
/** Of each wavefront's samples, in metres. */
const NOISE = 50e-9;

export function paperSystem(profile: string): System {
  const field = [-1, -0.5, 0, 0.5, 1].map((share) => share * RADIUS_ARCSEC);
  return {
    telescope: { diameter: 10 },
    atmosphere: { r0: 0.129, outerScale: 25, layers: publishedProfile(profile) },
    sensors: Array.from({ length: STARS }, (_, g) => ({
      subapertures: 20,
      noiseArcsec: 0,
      directionArcsec: [Math.cos, Math.sin].map((part) => RADIUS_ARCSEC * part((2 * Math.PI * g) / STARS)),
    })),
    targets: field.flatMap((y) => field.map((x) => ({ directionArcsec: [x, y] }))),
  };
}

/** One sky's wavefronts: the stars', with noise, and the targets'. */
export interface Draw {
  readonly data: Float64Array;
  readonly truth: Float64Array;
}

function removePistons(wavefronts: FloatArray, points: number): void {
  for (let start = 0; start < wavefronts.length; start += points) {
    let sum = 0;
    for (let i = start; i < start + points; i++) sum += wavefronts[i];
    for (let i = start; i < start + points; i++) wavefronts[i] -= sum / points;
  }
}

export type Bench = ReturnType<typeof benchOf>;

export function benchOf(system: System, options: PriorOptions = {}, noise = NOISE) {
  const geometry = geometryOf(system);
  const all = [...geometry.layers.keys()];
  const whole = footprintsOf(geometry);
  const priors: LayerPrior[] = whole.footprints.map((footprint) => layerPrior(geometry, footprint, options));
  const fractions = geometry.layers.map(({ fraction }) => fraction);
  const points = geometry.corners.valid.length;
  const byTarget = (data: Float64Array): Float64Array[] => {
    removePistons(data, points);
    return rowsOf({ data, shape: [geometry.targets.length, points] });
  };
  // No sensor measures piston.
  const whitening = symmetric(whole.toStars.rows, (x, out) => {
    for (let i = 0; i < x.length; i++) out[i] = x[i] / noise;
    removePistons(out, points);
  });

  /** A model that has only these layers. */
  function modelOf(layers: readonly LayerGeometry[]) {
    const { footprints, toStars, toTargets } = footprintsOf({ ...geometry, layers });
    const own = layers.map(
      ({ range }, k) =>
        priors[geometry.layers.findIndex((layer) => layer.range === range)] ??
        layerPrior(geometry, footprints[k], options),
    );
    return {
      problem: ({ data }: Draw, clusters: readonly Cluster[], alpha: number): JointProblem => {
        return { A: toStars, whitening, data, priors: own, clusters, alpha };
      },
      /** Means over the field. */
      quality({ truth }: Draw, layers: Float64Array) {
        const estimate = times(toTargets, layers);
        const [residuals, estimates] = [difference(truth, estimate), estimate].map(byTarget);
        return {
          variance: mean(residuals.map(variance)),
          strehl: mean(residuals.map((residual) => marechalStrehl(residual, WAVELENGTH))),
          error: mean(byTarget(truth.slice()).map((wavefront, t) => relativeError(wavefront, estimates[t]))),
        };
      },
    };
  }

  const model = modelOf(geometry.layers);
  const blank = { data: new Float64Array(whole.toStars.rows), truth: new Float64Array(whole.toTargets.rows) };
  return {
    geometry,
    fractions,
    modelOf,
    ...model,
    /** What each layer gives the whitened data, for the direct solver. */
    covariances: lazy(() => dataCovariances(model.problem(blank, simplex(all.length), 1))),
    /** Runs of layers of these lengths, with their true totals. */
    clustersOf(lengths: readonly number[]): Cluster[] {
      let end = 0;
      return lengths.map((length) => {
        const layers = all.slice(end, (end += length));
        return { layers, total: layers.reduce((sum, l) => sum + fractions[l], 0) };
      });
    },
    draw(seed: number): Draw {
      const random = createRandom(seed);
      const white = (length: number): Float64Array => random.fillNormal(new Float64Array(length));
      const layers = concatenated(
        priors.map(({ root }, l) => times(scale(Math.sqrt(fractions[l]), root), white(root.columns))),
      );
      const data = times(whole.toStars, layers);
      addScaled(data, noise, white(data.length));
      return { data, truth: times(whole.toTargets, layers) };
    },
  };
}
