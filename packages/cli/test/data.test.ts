// Files from outside the project, read as they are. The figures to reach are those of the exact estimate.
import { readFileSync } from "node:fs";
import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { dataFile, temporaryFolder } from "../../../tooling/test/helpers.js";
import { at, distanceNm, load, succeed } from "./support.js";

test("HARMONI with two iterations a frame is within 2% of the converged error", async (context) => {
  const [system, slopes, truthFile, facts] = ["system.yaml", "slopes.npy", "truth.npy", "facts.json"].map((name) =>
    dataFile(context, `tomography/harmoni/${name}`),
  );
  const folder = temporaryFolder();
  const summary = await succeed(folder, ["reconstruct", system, slopes, "-o", "out.npy"]);
  expect(summary).toMatchObject({ method: "completion", frames: 24, slopes: 46_944, warnings: [] });

  const [out, truth] = [load(folder, "out.npy"), load(truthFile)];
  const corners = Array.from({ length: 75 * 75 }, (_, i) => [Math.floor(i / 75), i % 75]).filter(
    (corner) => at(out, 0, 0, ...corner) !== 0,
  );
  const secondHalf = Array.from({ length: 12 }, (_, i) => 12 + i);
  const errors = new Matrix(corners.map((c) => secondHalf.map((f) => at(out, f, 0, ...c) - at(truth, f, 0, ...c))));
  const modes = new Matrix(corners.map(([y, x]) => [1, x, y, x * x + y * y]));
  const errorNm = (1e9 * errors.sub(modes.mmul(solve(modes, errors))).norm()) / Math.sqrt(errors.size);
  const converged = JSON.parse(readFileSync(facts, "utf8")).convergedErrorNmSecondHalf;
  await context.annotate(`${errorNm.toFixed(2)} nm against ${converged} nm, over ${corners.length} corners`);
  expect(errorNm).toBeLessThanOrEqual(1.02 * converged);
});

test("each poke of the Keck interaction matrix peaks on its actuator", async (context) => {
  const [matrix, mask, actuatorMask] = ["imat_608x349.fits", "subap_mask.txt", "act_mask.txt"].map((name) =>
    dataFile(context, `ao/interaction/keck_${name}`),
  );
  const folder = temporaryFolder({
    "keck.json": {
      telescope: { diameter: 10 },
      atmosphere: { r0: 0.186, outerScale: 30, layers: [{ altitude: 0, fraction: 1 }] },
      sensors: [{ subapertures: 20, noiseArcsec: 0.03, mask }],
    },
  });
  const flags = "-o out.npy --frames-last --interleaved --slope-unit 10urad".split(" ");
  const summary = await succeed(folder, ["reconstruct", "keck.json", matrix, ...flags]);
  expect(summary).toMatchObject({ frames: 349, warnings: [] });

  const { data } = load(folder, "out.npy");
  const actuators = [...load(actuatorMask).data].flatMap((isSet, corner) => (isSet ? [corner] : []));
  const hits = actuators.filter((corner, frame) => {
    const wavefront = data.subarray(441 * frame, 441 * (frame + 1));
    return wavefront.indexOf(Math.max(...wavefront)) === corner;
  });
  await context.annotate(`${hits.length} of ${actuators.length}`);
  expect(hits.length).toBeGreaterThanOrEqual(340);
});

test("one CANARY-like sensor predicts the other", async (context) => {
  const files = [1, 2].map((sensor) => dataFile(context, `ao/slopes/dasp_canary_wfs${sensor}.fits`));
  /** The wavefronts that a sensor's slopes give towards each target. Directions are along x. */
  async function estimates(file, star, targets) {
    const layers = [0, 12_376].map((altitude) => ({ altitude, fraction: 0.5 }));
    const folder = temporaryFolder({
      "canary.json": {
        telescope: { diameter: 4.2, obscuration: 1 / 4.2 },
        atmosphere: { r0: 0.1, outerScale: 25, layers },
        sensors: [{ subapertures: 7, directionArcsec: [star, 0], noiseArcsec: 0.03 }],
        targets: targets.map((x) => ({ directionArcsec: [x, 0] })),
      },
    });
    const flags = "-o out.npy --xy-last --slope-unit 0.171875arcsec".split(" ");
    const summary = await succeed(folder, ["reconstruct", "canary.json", file, ...flags]);
    expect(summary).toMatchObject({ frames: 10_000, slopes: 72, warnings: [] });
    const out = load(folder, "out.npy");
    expect(out.shape).toEqual([10_000, targets.length, 8, 8]);
    return targets.map((_, target) => out.data.filter((_, i) => Math.floor(i / 64) % targets.length === target));
  }
  // Only the offset from star to target counts, so a target at 60 arcsec stands for the two stars exchanged.
  const [truth] = await estimates(files[1], -20, [-20]);
  const others = await estimates(files[0], 20, [-20, 20, 60]);
  const foundNm = [distanceNm(truth), ...others.map((other) => distanceNm(truth, other))];
  await context.annotate(`${foundNm.map((nm) => nm.toFixed(1)).join(", ")} nm`);
  [946, 654, 803, 813].forEach((nm, i) => expect(Math.abs(foundNm[i] / nm - 1)).toBeLessThan(0.02));
});
