// The lit pupil as a rule of integration, and the modes over it that a fit ignores.
import { InputError } from "@ao/core";
import { addScaled, dot, gaussLegendre, lazy, scaleInPlace } from "@ao/core/internal";
import { type Correction, type Geometry, illumination } from "@ao/optics/internal";
import type { FitKernels } from "./kernels.js";

/** Enough pairs of points to follow the pupil's outline, however coarse the sensors and the mirrors are. */
const LEAST_PANELS = 16;
/** With at least this coupling, Gaussian mirrors need only this many points to a pitch or a subaperture. */
const SMOOTH_COUPLING = 0.1;
const SMOOTH_POINTS = 1.5;
/** As many as the largest mirror has. */
const MOST_PITCHES = 1024;
const TERMS = ["piston", "tip", "tilt", "focus"] as const;

export interface Aperture {
  /** The coordinates of the points' columns, and of their rows. */
  readonly axis: readonly number[];
  /** Each point's share of the light. */
  readonly weights: Float64Array;
  /** Piston and then the unseen modes, orthonormal under the weights, each times the weights. */
  readonly weightedModes: readonly Float64Array[];
  /** A value at each point. Ask for it only when nothing more is allocated in the kernels' memory. */
  readonly values: () => Float64Array;
  /** Takes the first `modeCount` modes out of `values`, and multiplies them by the weights. */
  weigh(modeCount: number): void;
}

/** An even number of points, each of which stands for an equal share of the diameter. */
function axisOf(diameter: number, { support, mirrors }: Correction): number[] {
  const cells = support.size - 1;
  const tooFine = mirrors.findIndex(({ pitch }) => Math.round(diameter / pitch) > MOST_PITCHES);
  if (tooFine >= 0) {
    const expected = `at least 1/${MOST_PITCHES} of the pupil's ${diameter} m`;
    throw new InputError(`mirrors[${tooFine}].pitch is ${mirrors[tooFine].pitch}, expected metres, ${expected}.`);
  }
  const pitches = Math.max(cells, ...mirrors.map(({ pitch }) => diameter / pitch));
  if (mirrors.every(({ influence }) => influence.kind === "gaussian" && influence.coupling >= SMOOTH_COUPLING)) {
    // The midpoint rule is the best for smooth functions.
    const size = 2 * Math.max(Math.ceil((SMOOTH_POINTS * pitches) / 2), LEAST_PANELS);
    return Array.from({ length: size }, (_, i) => ((i + 0.5) / size - 0.5) * diameter);
  }
  // Gauss's two points are exact for products of bilinear functions whose kinks lie between the panels.
  const panels = Math.max(cells * Math.ceil(LEAST_PANELS / cells), Math.round(pitches));
  const edge = (panel: number): number => (panel / panels - 0.5) * diameter;
  return Array.from({ length: panels }, (_, i) => gaussLegendre(2, edge(i), edge(i + 1)).map(({ at }) => at)).flat();
}

export function apertureOf(geometry: Geometry, correction: Correction, kernels: FitKernels): Aperture {
  const axis = axisOf(geometry.diameter, correction);
  const size = axis.length;
  const weights = illumination(geometry.pupil, size).slice();
  scaleInPlace(weights, 1 / weights.reduce((sum, weight) => sum + weight, 0));

  // Gram and Schmidt's process, keeping each mode's coefficients in the four terms.
  const modes: { values: Float64Array; weighted: Float64Array; coefficients: Float64Array }[] = [];
  const projector = new Float64Array(TERMS.length ** 2);
  const projectors = (["piston", ...geometry.unseenModes] as const).map((name) => {
    const term = TERMS.indexOf(name);
    const coefficients = Float64Array.from(TERMS, (_, i) => (i === term ? 1 : 0));
    const values = weights.map((_, point) => {
      const [x, y] = [axis[point % size], axis[Math.floor(point / size)]];
      return coefficients[0] + coefficients[1] * x + coefficients[2] * y + coefficients[3] * (x * x + y * y);
    });
    for (const earlier of modes) {
      const overlap = dot(earlier.weighted, values);
      addScaled(values, -overlap, earlier.values);
      addScaled(coefficients, -overlap, earlier.coefficients);
    }
    const weighted = values.map((value, point) => value * weights[point]);
    const length = Math.sqrt(dot(weighted, values));
    for (const vector of [values, weighted, coefficients]) scaleInPlace(vector, length > 0 ? 1 / length : 0);
    modes.push({ values, weighted, coefficients });
    coefficients.forEach((value, i) => addScaled(projector.subarray(4 * i, 4 * i + 4), value, coefficients));
    return kernels.upload(Float64Array, projector);
  });

  const [axisAt, weightsAt] = [axis, weights].map((list) => kernels.upload(Float64Array, list));
  const valuesAt = kernels.exports.reserve(weights.byteLength);
  return {
    axis,
    weights,
    weightedModes: modes.map(({ weighted }) => weighted),
    values: lazy(() => kernels.view(Float64Array, valuesAt, weights.length)),
    weigh: (modeCount) =>
      kernels.exports.weighWithoutModes(size, axisAt, weightsAt, projectors[modeCount - 1], valuesAt),
  };
}
