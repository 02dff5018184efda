// What the sparse method's preconditioner gains at HARMONI's size, with sensors that no other fast method takes.
import { frozenFlow, presetSystem, type Sensor, type System } from "@ao/optics";
import { createTomography, type ReconstructorOptions } from "@ao/tomography";
import { atMost, noted, report } from "../support/report.js";

const { telescope, atmosphere, sensors } = presetSystem("harmoni");
const turned = sensors
  .filter(({ altitude }) => altitude)
  .map((laser, i): Sensor => ({ ...laser, rotationDeg: 7 + 13 * i, offset: [0.03 * i, -0.02 * i] }));
const mixed = [
  ...turned.map((laser, i) => (i % 3 === 0 ? { ...laser, altitude: undefined, subapertures: 50 } : laser)),
  { subapertures: 2, directionArcsec: [10, -20], noiseArcsec: 0.002 },
];
const { r0, outerScale } = atmosphere;
const SYSTEMS: Record<string, System> = {
  "Six turned and offset lasers, 9 layers": { telescope, atmosphere, sensors: turned },
  "The same, 35 layers": { telescope, atmosphere: { r0, outerScale, profile: "eso-35" }, sensors: turned },
  "Four of them, two 50 x 50 natural stars and a 2 x 2 one, 9 layers": { telescope, atmosphere, sensors: mixed },
};

for (const [title, system] of Object.entries(SYSTEMS)) {
  const { slopes, wavefront } = frozenFlow(system, { seed: 1 }).next();

  function solve(options: ReconstructorOptions): { iterations: number; errorNm: number } {
    const reconstructor = createTomography(system, { method: "sparse", ...options });
    const out = new Float64Array(reconstructor.outputLength);
    const { iterations } = reconstructor.step(slopes, out);
    const valid = out.map((path, k) => path - wavefront.data[k]).filter((_, k) => reconstructor.validCorners.data[k]);
    return { iterations, errorNm: 1e9 * Math.sqrt(valid.reduce((sum, error) => sum + error ** 2, 0) / valid.length) };
  }

  const converged = solve({});
  const [few, many] = [10, 100].map((maxIterations) => solve({ preconditioner: "none", maxIterations }).errorNm);
  report(`${title}, from a cold start`, [
    noted("Error after 10 iterations without it (nm)", few),
    noted("Error after 100 without it (nm)", many),
    atMost("Error after 10 with it (nm)", solve({ maxIterations: 10 }).errorNm, many),
    noted("Error at the tolerance (nm)", converged.errorNm),
    atMost("Iterations to the tolerance", converged.iterations, 100),
  ]);
}
