// Beyond the paper: whole systems at their defaults, under turbulence and sensors that owe nothing to the method.
import { frozenFlow, presetSystem, type SimulatedFrame, type System } from "@ao/optics";
import { createTomography, type ReconstructorOptions } from "@ao/tomography";
import { atMost, noted, report } from "../support/report.js";

const oneStar: System = {
  telescope: { diameter: 16, obscuration: 0.3 },
  atmosphere: { r0: 0.15, outerScale: 25, layers: [{ altitude: 0, fraction: 1, windSpeed: 15 }] },
  sensors: [{ subapertures: 32, noiseArcsec: 0.05 }],
};

/** Solves each frame from a cold start, or only the first if `iterations` is set. */
function run(system: System, frames: readonly SimulatedFrame[], options: ReconstructorOptions) {
  const reconstructor = createTomography({ ...system, reconstructor: {} }, { method: "frim", ...options });
  const out = new Float64Array(reconstructor.outputLength);
  const isValid = reconstructor.validCorners.data;
  let [iterations, squares, count] = [0, 0, 0];
  for (const { slopes, wavefront } of frames) {
    if (!options.iterations) reconstructor.reset();
    iterations += reconstructor.step(slopes, out).iterations / frames.length;
    out.forEach((path, k) => {
      squares += (path - wavefront.data[k]) ** 2;
      count += isValid[k % isValid.length];
    });
  }
  return { iterations: Math.round(iterations), errorNm: 1e9 * Math.sqrt(squares / count) };
}

function simulate(system: System, count: number, frameRate: number): SimulatedFrame[] {
  const sky = frozenFlow(system, { seed: 1, frameRate });
  return Array.from({ length: count }, () => sky.next());
}

export function systems(): void {
  const cases: [string, System, number][] = [
    ["One star, 32 x 32", oneStar, 16],
    ["8m", presetSystem("8m"), 16],
    ["kapa", presetSystem("kapa"), 16],
    ["harmoni", presetSystem("harmoni"), 1],
  ];
  for (const [title, system, count] of cases) {
    const frames = simulate(system, count, 1);
    const [sparse, converged] = [run(system, frames, { method: "sparse" }), run(system, frames, {})];
    const afterTen = (["none", "jacobi", "diagonal"] as const).map((preconditioner) =>
      noted(
        `After 10, with ${preconditioner} (nm)`,
        run(system, frames, { preconditioner, maxIterations: 10 }).errorNm,
      ),
    );
    report(`${title}, from a cold start`, [
      ...afterTen,
      atMost("At the tolerance, beside sparse (nm)", converged.errorNm, 1.1 * sparse.errorNm, sparse.errorNm),
      noted("Iterations to it, beside sparse", converged.iterations, sparse.iterations),
      noted("With oversampling 1 (nm)", run(system, frames, { oversampling: 1 }).errorNm),
    ]);
  }
}

export function warmStart(): void {
  for (const [title, system] of Object.entries({ "One star, 32 x 32": oneStar, kapa: presetSystem("kapa") })) {
    const frames = simulate(system, 100, 500);
    const converged = run(system, frames, { iterations: 40 }).errorNm;
    report(`${title}, 100 frames at 500 Hz, beside 40 iterations a frame`, [
      ...[1, 2, 3].map((iterations) =>
        noted(`${iterations} a frame (nm)`, run(system, frames, { iterations }).errorNm),
      ),
      atMost("5 a frame (nm)", run(system, frames, { iterations: 5 }).errorNm, 1.03 * converged, converged),
    ]);
  }
}
