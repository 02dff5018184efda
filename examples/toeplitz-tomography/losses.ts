import { frozenFlow, type System } from "@ao/optics";
import { createTomography, type ReconstructorOptions } from "@ao/tomography";

const FRAMES = 24;

/**
 * What each reconstructor adds, in quadrature, to the exact estimate's error. That error is uncorrelated with the slopes,
 * so the loss is the rms difference between the two estimates, which needs far fewer skies than the errors would.
 */
export function lossesNm(system: System, variants: ReconstructorOptions[]): number[] {
  // Winds and a slow camera make each frame a new sky.
  const layers = system.atmosphere.layers?.map((layer, i) => ({ ...layer, windSpeed: 10, windDirectionDeg: 100 * i }));
  const sky = frozenFlow({ ...system, atmosphere: { ...system.atmosphere, layers } }, { seed: 1, frameRate: 0.1 });
  const exact = createTomography(system, { method: "dense" });
  const others = variants.map((options) => createTomography(system, options));
  const [expected, estimate] = [0, 1].map(() => new Float64Array(exact.outputLength));
  const squares = variants.map(() => 0);
  for (let frame = 0; frame < FRAMES; frame++) {
    const { slopes } = sky.next();
    exact.step(slopes, expected);
    others.forEach((other, i) => {
      const { status } = other.step(slopes, estimate);
      if (status !== "converged") throw new Error(`A frame ended with the status ${status}.`);
      squares[i] += estimate.reduce((sum, value, k) => sum + (value - expected[k]) ** 2, 0);
    });
  }
  const corners = exact.validCorners.data.reduce((count, valid) => count + valid, 0);
  return squares.map((sum) => 1e9 * Math.sqrt(sum / (FRAMES * corners)));
}
