// Table 3 of Ono et al. (2018): the residual error of HARMONI's closed loop, by method and iterations a frame.
// Usage: harmoni-loop [FRAMES]. The paper runs 1000.
import { createSimulation, type System } from "@ao/optics";
import { createController, type ReconstructorOptions } from "@ao/tomography";
import { type Figure, noted, report, within } from "../support/report.js";
import { harmoni, PAPER_PROFILES, profileFigures } from "./system.js";

/** Frames to lock the loop, which the errors leave out. */
const SETTLING_FRAMES = 16;
const frames = Number(process.argv[2] ?? 40);
if (!(Number.isInteger(frames) && frames > SETTLING_FRAMES)) {
  console.error(`FRAMES is ${JSON.stringify(process.argv[2])}, expected a whole number above ${SETTLING_FRAMES}.`);
  process.exit(2);
}

/** The paper's two methods as it describes them. */
const TOEPLITZ = {
  method: "toeplitz",
  solver: "minres",
  oversampling: 1,
  interpolation: "bilinear",
  maxIterations: 100,
} as const;
const SPARSE = {
  method: "sparse",
  prior: "laplacian",
  interpolation: "bilinear",
  preconditioner: "none",
  tolerance: 1e-9,
} as const;

/** Unpreconditioned CG is slow to leave a cold start, the more so with more layers, and a short run cannot hide that. */
const FIRST_ITERATIONS_PER_LAYER = 20;

/** From the least error to the greatest, in nm. */
const TABLE_3 = [
  { name: "Toeplitz", options: { ...TOEPLITZ, iterations: 50 }, errors: { 9: 163.39, 35: 174.01 } },
  { name: "Toeplitz", options: { ...TOEPLITZ, iterations: 25 }, errors: { 9: 164.34, 35: 174.49 } },
  { name: "Sparse", options: { ...SPARSE, iterations: 50 }, errors: { 9: 166.17, 35: 182.32 } },
  { name: "Sparse", options: { ...SPARSE, iterations: 25 }, errors: { 9: 169.68, 35: 190.74 } },
];
const OURS = [
  { name: "Completion", options: { method: "completion", iterations: 2 } },
  { name: "Sparse, preconditioned", options: { method: "sparse", iterations: 3 } },
] as const;

/** The sensors have no noise, but Eq. 9 needs some and the paper states none. All rows assume `sparse`'s least. */
const ASSUMED_NOISE_ARCSEC = 0.015;

function assumingNoise(system: System): System {
  const sensors = system.sensors.map((sensor) =>
    sensor.altitude ? { ...sensor, noiseArcsec: ASSUMED_NOISE_ARCSEC } : sensor,
  );
  return { ...system, sensors };
}

/** Every loop sees the same sky, so the differences between them are far surer than the errors themselves. */
function residualNm(system: System, options: ReconstructorOptions): number {
  const simulation = createSimulation(system, { seed: 1, settlingFrames: SETTLING_FRAMES });
  const controller = createController(assumingNoise(system), options);
  const commands = new Float64Array(simulation.commandCount);
  for (let frame = 0; frame < frames; frame++) {
    const { slopes, applied } = simulation.step(commands);
    const { status } = controller.step(slopes, commands, applied);
    if (frame > 0 && status !== "fixed-iterations") throw new Error(`Frame ${frame} ended with the status ${status}.`);
  }
  return 1e9 * simulation.exposure()[0].residual;
}

const label = (name: string, { iterations }: ReconstructorOptions): string => `${name}, ${iterations} iterations (nm)`;
const above = (name: string, reference: number, ours: number): Figure => ({
  name,
  reference,
  ours,
  bound: "above 0",
  holds: ours > 0,
});

const SPARSE_AHEAD = `The paper's order is missed: sparse is ahead of Toeplitz. Toeplitz pays for interpolating its layers, and
sparse depends on an assumed noise that the paper does not state. See docs/sparse-method.md.
`;

const [nine, thirtyFive] = ([9, 35] as const).map((count) => {
  const system = harmoni(count);
  const [profile, paper] = [profileFigures(system), PAPER_PROFILES[count]];
  const errors = TABLE_3.map(({ options }) =>
    residualNm(system, { maxIterations: FIRST_ITERATIONS_PER_LAYER * count, ...options }),
  );
  report(`${count} layers, ${frames} frames, beside Ono et al. (2018), Table 3`, [
    within("Isoplanatic angle at 850 nm (arcsec)", paper.arcsec, profile.arcsec, 0.03),
    within("Coherence time at 850 nm (ms)", paper.milliseconds, profile.milliseconds, 0.03),
    ...TABLE_3.map(({ name, options, errors: published }, i) =>
      within(label(name, options), published[count], errors[i], 0.15),
    ),
    ...TABLE_3.slice(1).map(({ name, options, errors: published }, i) => {
      const { name: better, options: its, errors: least } = TABLE_3[i];
      const gap = `${name} ${options.iterations} less ${better} ${its.iterations} (nm)`;
      return above(gap, published[count] - least[count], errors[i + 1] - errors[i]);
    }),
    ...OURS.map(({ name, options }) => noted(label(name, options), residualNm(system, options))),
  ]);
  const [, worseToeplitz, betterSparse] = errors;
  if (betterSparse <= worseToeplitz) console.log(SPARSE_AHEAD);
  return errors;
});

report(
  "35 layers less 9",
  TABLE_3.map(({ name, options, errors }, i) =>
    above(label(name, options), errors[35] - errors[9], thirtyFive[i] - nine[i]),
  ),
);
