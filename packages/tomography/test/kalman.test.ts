import { createSimulation } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import { expect, test } from "vitest";
import { bytesPerCall, relativeError } from "../../../tooling/test/helpers.js";
import { controlMatrix, createController, createTomography, errorBudget } from "../src/index.js";
import { reconstructorFor } from "../src/reconstructor.js";
import { lopsided, reconstruct, rmsNm, runFrames, simulate } from "./support.js";

const KALMAN = { method: "kalman" };
const FRAME_RATE = 250;
const small = (change = () => ({}), rest = {}) =>
  lopsided((i) => ({ subapertures: 8, ...change(i) }), { loop: { frameRate: FRAME_RATE }, ...rest });
const system = small();
const { slopes, truth } = simulate(system, 500, { frameRate: FRAME_RATE });
const lost = slopes[0].map(() => NaN);
const late = (frames) => frames.slice(frames.length / 2);
const errorNm = ({ reconstructor, estimates }, exact = truth) => rmsNm(reconstructor, late(estimates), late(exact));
const adaptive = reconstruct(system, slopes, KALMAN);

function expectTrueWinds(winds, share) {
  system.atmosphere.layers.forEach(({ altitude, windSpeed, windDirectionDeg }, i) => {
    const turn = (Math.PI / 180) * (winds[i].windDirectionDeg - windDirectionDeg);
    const miss = Math.hypot(winds[i].windSpeed * Math.cos(turn) - windSpeed, winds[i].windSpeed * Math.sin(turn));
    expect(winds[i].altitude).toBe(altitude);
    expect(miss).toBeLessThan(share * windSpeed);
    expect(winds[i].quality).toBeGreaterThan(0.3);
  });
}

const elongation = { launch: [3, -1], thickness: 20000, spotArcsec: 0.5 };
const awkward = small((i) => ({ subapertures: 6, rotationDeg: 90 * i, noiseArcsec: 0.03 * (i + 1), elongation }));
const star = { subapertures: 2, directionArcsec: [6, 9], noiseArcsec: 0.01 };

// A low-order star is a border on both the filter and `completion`, which approximate it alike.
test.each([
  ["dense", "turned, elongated and dropped slopes", awkward],
  ["completion", "a low-order star too", { ...awkward, sensors: [...awkward.sensors, star] }],
])("with no memory it gives the estimate of %s, for %s", (method, _, given) => {
  const sky = simulate(given, 8);
  const holed = sky.slopes.map((frame) => frame.map((slope, i) => (i % 11 === 3 ? NaN : slope)));
  const exact = reconstruct(given, holed, { method, oversampling: 3 });
  const filter = reconstruct(given, holed, {
    ...KALMAN,
    winds: "none",
    damping: 1e-6,
    oversampling: 3,
    iterations: 40,
  });
  expect(filter.stats[1]).toMatchObject({ status: "fixed-iterations", dropped: exact.stats[1].dropped });
  expect(errorNm(filter, exact.estimates)).toBeLessThan(0.03 * errorNm(exact, sky.truth));
});

test("it finds the winds, and with them beats the static estimate; zeroing the innovation costs", () => {
  const [known, none] = ["known", "none"].map((winds) => reconstruct(system, slopes, { ...KALMAN, winds }));
  const zeroed = runFrames(reconstructorFor(geometryOf(system), { ...KALMAN, zeroesInnovation: true }), slopes);
  expectTrueWinds(adaptive.reconstructor.winds(), 0.25);
  expectTrueWinds(known.reconstructor.winds(), 1e-12);
  expect(none.reconstructor.winds()[2]).toEqual({ altitude: 11000, windSpeed: 0, windDirectionDeg: 0, quality: 0 });
  expect(errorNm(known)).toBeLessThan(errorNm(adaptive));
  expect(errorNm(adaptive)).toBeLessThan(0.9 * errorNm(none));
  expect(errorNm(adaptive)).toBeLessThan(0.9 * errorNm(reconstruct(system, slopes, { method: "dense" })));
  expect(errorNm(adaptive)).toBeLessThan(0.97 * errorNm(zeroed));
});

test("a layer is the wavefront where they meet, and a lost frame moves it with the wind and damps it", () => {
  // A subaperture along −y in each frame.
  const layers = [{ altitude: 0, fraction: 1, windSpeed: (5 / 8) * FRAME_RATE, windDirectionDeg: 270 }];
  const ground = {
    ...system,
    atmosphere: { ...system.atmosphere, layers },
    sensors: [{ subapertures: 8, noiseArcsec: 0.05 }],
  };
  const frames = simulate(ground, 3, { frameRate: FRAME_RATE }).slopes;
  const { reconstructor, estimates } = reconstruct(ground, frames, { ...KALMAN, winds: "known", damping: 0.9 });
  const [{ origin, pitch, path }] = reconstructor.layers();
  expect([...origin, pitch, ...path.shape]).toEqual([-2.5, -2.5, 5 / 16, 17, 17]);
  const corners = estimates[2].map((_, i) => path.data[2 * (17 * Math.floor(i / 9) + (i % 9))]);
  expect(rmsNm(reconstructor, [corners], [estimates[2]], { modes: ["piston"] })).toBeLessThan(0.01);

  const { stats } = runFrames(reconstructor, [frames[0].map(() => NaN)]);
  expect(stats[0]).toMatchObject({ status: "converged", dropped: reconstructor.slopeCount });
  const moved = reconstructor.layers()[0].path.data.subarray(0, 15 * 17);
  const expected = path.data.subarray(2 * 17).map((value) => 0.9 * value);
  expect(relativeError(moved, expected)).toBeLessThan(1e-5);
});

test("a horizon carries the estimate as far as lost frames do, but does not damp it", () => {
  const options = { ...KALMAN, winds: "known", damping: 0.95 };
  const frames = slopes.slice(0, 5);
  const ahead = runFrames(reconstructorFor({ ...geometryOf(system), horizon: 3 / FRAME_RATE }, options), frames);
  const coasted = reconstruct(system, [...frames, lost, lost, lost], options).estimates[7];
  const expected = coasted.map((path) => path / 0.95 ** 3);
  expect(relativeError(ahead.estimates[4], expected)).toBeLessThan(1e-4);
});

test("it rides out lost frames and a glitch, and a refused frame leaves no trace", () => {
  const { reconstructor } = adaptive;
  const faulty = slopes.map((frame, i) => (i % 5 === 2 ? lost : i === 200 ? frame.map((slope) => 1e4 * slope) : frame));
  reconstructor.reset();
  expect(reconstructor.winds()[0].windSpeed).toBe(0);
  expect(errorNm(runFrames(reconstructor, faulty))).toBeLessThan(1.1 * errorNm(adaptive));
  expectTrueWinds(reconstructor.winds(), 0.25);

  reconstructor.reset();
  runFrames(reconstructor, slopes.slice(0, 30));
  expect(() => runFrames(reconstructor, [slopes[30].with(5, 2000)])).toThrow("Slope 5 is 2000, expected radians.");
  expect(runFrames(reconstructor, slopes.slice(30, 40)).estimates).toEqual(adaptive.estimates.slice(30, 40));
});

test("one iteration a frame stays better than the static estimate, as it assumes enough noise", () => {
  const quiet = small(() => ({ noiseArcsec: 0 }));
  const hasty = reconstruct(quiet, slopes, { ...KALMAN, iterations: 1 });
  expect(hasty.reconstructor.notes).toEqual([expect.stringMatching(/^Noise below 25% of the rms slope/)]);
  expect(errorNm(hasty)).toBeLessThan(errorNm(reconstruct(system, slopes, { method: "dense" })));
});

test("two threads give the same bits", () => {
  const { estimates } = reconstruct(system, slopes.slice(0, 60), { ...KALMAN, threads: 2 });
  expect(estimates).toEqual(adaptive.estimates.slice(0, 60));
});

test("a controller predicts by default, at the frame rate of its options, and goes on through a lost frame", () => {
  const controller = createController({ ...system, loop: { frameRate: 1000 } }, { ...KALMAN, frameRate: FRAME_RATE });
  const [residual, unpredicted] = [controller, createController(system, { ...KALMAN, predict: false })].map((own) => {
    const simulation = createSimulation(system, { seed: 2, settlingFrames: 150 });
    const commands = new Float64Array(own.commandCount);
    for (let frame = 0; frame < 300; frame++) {
      const { slopes, applied } = simulation.step(commands);
      own.step(slopes, commands, applied);
    }
    return simulation.exposure()[0].residual;
  });
  expect(residual).toBeLessThan(0.9 * unpredicted);
  expectTrueWinds(controller.winds(), 0.25);
  const [first, second] = [0, 1].map(() => new Float64Array(controller.commandCount));
  for (const commands of [first, second]) controller.step(lost, commands);
  expect(relativeError(second, first)).toBeGreaterThan(0.01);
  expect(relativeError(second, first)).toBeLessThan(0.3);
});

test("what it cannot serve, and what needs it, is refused by name", () => {
  const unlike = small((i) => ({ subapertures: 5 + i }));
  expect(() => createTomography(unlike, KALMAN)).toThrow(/^The kalman method needs alike sensors, but sensors\[1\]/);
  expect(() => errorBudget(system, KALMAN)).toThrow(/kalman method .* an error budget needs a static map/);
  const named = { ...system, reconstructor: KALMAN };
  for (const kind of ["control", "wavefront"]) {
    expect(() => controlMatrix(named, { kind })).toThrow(/kalman method .* a matrix needs a static map/);
  }
  expect(controlMatrix(named, { kind: "interaction" }).shape[0]).toBe(slopes[0].length);
  expect(() => createTomography(named, { method: "dense" }).winds()).toThrow(
    /does not follow the winds; use the kalman/,
  );
});

test("a frame allocates nothing, with winds to estimate and a low-order star", () => {
  const lasers = small(() => ({ subapertures: 4 }));
  const bordered = { ...lasers, sensors: [...lasers.sensors, { subapertures: 1, noiseArcsec: 0.01 }] };
  const setup = `
    import { createTomography } from "@ao/tomography";
    const { step, slopeCount, outputLength } = createTomography(${JSON.stringify(bordered)}, { method: "kalman" });
    const frames = Array.from({ length: 50 }, (_, frame) =>
      Float64Array.from({ length: slopeCount }, (_, i) => (frame % 5 === 2 ? NaN : 1e-6 * Math.sin(i * i + 0.1 * frame))),
    );
    const out = new Float64Array(outputLength);
    let frame = 0;
    const call = () => step(frames[frame++ % 50], out);`;
  expect(bytesPerCall(setup)).toBeLessThan(2);
});
