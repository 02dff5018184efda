// What the mirrors leave of the turbulence towards each target, frame by frame and over a long exposure.
import type { NdArray } from "@ao/core";
import type { Correction } from "../correction.js";
import type { Geometry } from "../geometry.js";
import { mirrorPath, seenBy } from "../mirror/path.js";
import type { Aperture } from "./aperture.js";
import type { TargetExposure } from "./api.js";
import { createCamera } from "./camera.js";
import { createSheet, fillSheet, readSheet, type SimulationKernels } from "./kernels.js";
import { type Beam, targetBeam } from "./sky.js";

export interface TargetOptics {
  /** For the sky to fill. */
  readonly beam: Beam;
  /** The latest frame's figures. */
  readonly latest: { readonly residual: number; readonly strehl: number };
  /** Takes the mirrors' path out of the beam's, and measures what is left. */
  observe(applied: Float64Array, isExposed: boolean): void;
  /** The latest residual, in a new array. */
  wavefront(): NdArray;
  exposure(frames: number): TargetExposure;
}

export function createTargets(
  kernels: SimulationKernels,
  geometry: Geometry,
  correction: Correction,
  aperture: Aperture,
  hasCamera: boolean,
): TargetOptics[] {
  const { exports } = kernels;
  const { size, weights } = aperture;
  const shape = new Float64Array(size * size);
  const shapeSheet = createSheet(kernels, size, size);
  const field = createSheet(kernels, 2 * weights.stride, size);
  const createPlate = hasCamera ? createCamera(aperture) : undefined;

  return geometry.targets.map((direction, index) => {
    const wavelength = correction.wavelengths[index];
    const mirrors = mirrorPath(seenBy(correction, index), aperture, { direction });
    const path = createSheet(kernels, size, size);
    const plate = createPlate?.(wavelength);
    const latest = { residual: 0, strehl: 0 };
    const sums = { uncorrected: 0, square: 0, strehl: 0 };
    return {
      beam: targetBeam(aperture, direction, path),
      latest,
      observe(applied, isExposed) {
        aperture.removeModes(path);
        if (isExposed) sums.uncorrected += aperture.meanSquare(path);
        mirrors.apply(applied, shape);
        fillSheet(shapeSheet, shape);
        exports.addMultiple(path.pointer, -1, shapeSheet.pointer, path.length);
        aperture.removeModes(path);
        latest.residual = Math.sqrt(aperture.meanSquare(path));
        latest.strehl = exports.formField(weights.pointer, path.pointer, wavelength, path.length, field.pointer);
        if (!isExposed) return;
        sums.square += latest.residual ** 2;
        sums.strehl += latest.strehl;
        plate?.expose(field.values());
      },
      wavefront() {
        const light = readSheet(weights);
        return { data: readSheet(path).map((value, i) => (light[i] > 0 ? value : 0)), shape: [size, size] };
      },
      exposure: (frames) => ({
        residual: Math.sqrt(sums.square / frames),
        uncorrected: Math.sqrt(sums.uncorrected / frames),
        strehl: sums.strehl / frames,
        wavelength,
        ...(plate && { psf: plate.develop(frames) }),
      }),
    };
  });
}
