import { adjointError } from "@ao/core";
import { createSimulation, frozenFlow } from "@ao/optics";
import { correctionOf, geometryOf, gridIndices, interactionMatrix, mirrorPath, seenBy } from "@ao/optics/internal";
import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { bytesPerCall, randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { controlLaw } from "../src/control/law.js";
import { gapFiller } from "../src/control/low-order.js";
import { createFit } from "../src/fit/fit.js";
import { createController, createTomography } from "../src/index.js";
import { reconstructorFor } from "../src/reconstructor.js";
import { lopsided } from "./support.js";

const DENSE = { method: "dense" };
const lasers = { ...lopsided(() => ({ subapertures: 7 })), truth: { samples: 2 } };
const star = (subapertures, directionArcsec, rest) => ({ subapertures, directionArcsec, noiseArcsec: 0.004, ...rest });
const STARS = [star(2, [30, -12], { rotationDeg: 25 }), star(1, [-20, 25], { noiseArcsec: 0.02 }), star(1, [-10, -30])];
/** Several times quicker to set up. */
const UNTURNED = { ...STARS[0], rotationDeg: 0 };
const FIELD = [
  [4, -2],
  [-15, 10],
  [14, 16],
].map((directionArcsec) => ({ directionArcsec }));

/** The first star comes between the lasers, so that neither loop's slopes are one run. */
const withStars = ([first, ...others], rest) => ({
  ...lasers,
  ...rest,
  sensors: [lasers.sensors[0], first, ...lasers.sensors.slice(1), ...others],
});
const split = withStars(STARS.slice(0, 2), { loop: { gain: 0.6, lowOrderGain: 0.25 } });

function skies(system, count) {
  const sky = frozenFlow(system, { seed: 2, frameRate: 0.1 });
  return Array.from({ length: count }, () => sky.next().slopes);
}

function answers(controller, frames) {
  return frames.map((slopes) => {
    const commands = new Float64Array(controller.commandCount).fill(NaN);
    controller.step(slopes, commands);
    return commands;
  });
}

const times = (A, x, out = new Float64Array(A.rows)) => (A.apply(x, out), out);

/** Closes the loop under `system`'s sky, and gives each frame's residual towards the first target. */
function close(system, controller, frames) {
  const simulation = createSimulation(system, { seed: 4 });
  const commands = new Float64Array(controller.commandCount);
  return Array.from({ length: frames }, () => {
    const { slopes, applied, residual } = simulation.step(commands);
    controller.step(slopes, commands, applied);
    return residual[0];
  });
}

const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);

test("on a bilinear mirror the commands are the estimate, with its sign, axes and unit", () => {
  const controller = createController(lasers, { ...DENSE, gain: 1 });
  const tomography = createTomography(lasers, DENSE);
  const [slopes] = skies(lasers, 1);
  const [commands] = answers(controller, [slopes]);
  const phase = new Float64Array(tomography.outputLength);
  tomography.step(slopes, phase);
  const [{ start, count, validActuators }] = controller.mirrors;
  expect([start, count, validActuators.shape]).toEqual([0, controller.commandCount, [8, 8]]);
  const map = new Float64Array(64);
  [...map.keys()].filter((index) => validActuators.data[index]).forEach((index, k) => (map[index] = commands[k]));
  const inPupil = (values) => values.filter((_, index) => tomography.validCorners.data[index]);
  const [found, wanted] = [map, phase].map(inPupil);
  const alike =
    found.reduce((sum, value, k) => sum + value * wanted[k], 0) / Math.hypot(...found) / Math.hypot(...wanted);
  expect(alike).toBeGreaterThan(0.95);
  expect(Math.abs(rms(found) / rms(wanted) - 1)).toBeLessThan(0.15);
});

test.each([
  ["a star on the target that cannot tell focus", [star(2, [4, -2], { removeModes: ["focus"] })], {}],
  ["three stars off axis", STARS, {}],
  [
    "three stars and two mirrors",
    STARS.with(0, UNTURNED),
    { targets: FIELD, mirrors: [{}, { altitude: 9000, pitch: 1 }] },
  ],
  ["MOAO", STARS.slice(1), { targets: FIELD.slice(1), mirrors: [{ actuators: 4 }, { target: 0 }, { target: 1 }] }],
])("split control with %s is near the estimate from all sensors at once", (_, stars, rest) => {
  const system = withStars(stars, rest);
  const geometry = geometryOf(system);
  const correction = correctionOf(system, geometry);
  const fit = createFit(geometry, correction);
  const joint = reconstructorFor({ ...geometry, targets: fit.directions, corners: correction.support }, DENSE);
  const phase = new Float64Array(joint.outputLength);
  const frames = skies(system, 12);
  const controller = createController(system, { ...DENSE, gain: 1 });
  const differences = answers(controller, frames).map((commands, frame) => {
    joint.step(frames[frame], phase);
    return times(fit, phase).map((best, k) => commands[k] - best);
  });
  expect(controller.isSplit).toBe(true);
  geometry.targets.forEach((direction, target) => {
    const path = mirrorPath(seenBy(correction, target), geometry.corners, { direction });
    const seen = differences.flatMap((commands) => {
      const values = times(path, commands);
      const inPupil = Array.from(geometry.corners.valid, (index) => values[index]);
      const piston = inPupil.reduce((sum, value) => sum + value) / inPupil.length;
      return inPupil.map((value) => 1e9 * (value - piston));
    });
    // The best residual is over 200 nm, to which this adds at most 3%.
    expect(rms(seen)).toBeLessThan(50);
  });
});

describe("a split controller", () => {
  const controller = createController(split, DENSE);
  const law = controlLaw(split, DENSE);
  const frames = skies(split, 3);
  const afresh = (given) => (controller.reset(), answers(controller, given));

  test("is its two maps, each filtered with its own gain", () => {
    const parts = [law.high, law.low].map((part) => ({ ...part, state: new Float64Array(controller.commandCount) }));
    expect(parts.map(({ gain }) => gain)).toEqual([0.6, 0.25]);
    afresh(frames).forEach((commands, frame) => {
      for (const { map, gain, state } of parts) {
        times(map, frames[frame]).forEach((value, k) => (state[k] = (1 - gain) * state[k] + gain * value));
      }
      const sum = parts[0].state.map((value, k) => value + parts[1].state[k]);
      expect(relativeError(commands, sum)).toBeLessThan(1e-9);
    });
  });

  test("has maps whose adjoints are right", () => {
    const small = (A) => ({
      ...A,
      apply: (x, out) => (
        A.apply(
          x.map((v) => v / 1e6),
          out,
        ),
        out.set(out.map((v) => v * 1e6))
      ),
    });
    for (const A of [law.high.map, law.low.map, law.interaction])
      expect(adjointError(small(A), { seed: 1 })).toBeLessThan(1e-8);
  });

  test("answers closed-loop slopes, as whole grids, as it does the open-loop ones", () => {
    const places = gridIndices(law.geometry);
    const [expected] = afresh(frames);
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const commands = randomVector(controller.commandCount, seed).map((value) => 1e-6 * value);
        const grids = new Float64Array(law.geometry.gridSlopeCount).fill(NaN);
        times(law.interaction, commands).forEach((seen, k) => (grids[places[k]] = frames[0][k] - seen));
        controller.reset();
        expect(controller.step(grids, commands, commands).dropped).toBe(0);
        expect(relativeError(commands, expected)).toBeLessThan(1e-9);
      }),
      { seed: 1, numRuns: 10 },
    );
  });

  test("takes a dropped star as one that the system never had", () => {
    const [expected] = answers(createController({ ...split, sensors: split.sensors.slice(0, -1) }, DENSE), [
      frames[0].slice(0, -2),
    ]);
    const commands = new Float64Array(expected.length);
    controller.reset();
    expect(controller.step(frames[0].slice().fill(NaN, -2), commands).dropped).toBe(2);
    expect(relativeError(commands, expected)).toBeLessThan(1e-3);
    expect(relativeError(afresh(frames)[0], expected)).toBeGreaterThan(1e-2);
  });

  test("holds its commands through a frame without slopes", () => {
    const [first, held] = afresh([frames[0], frames[0].map(() => NaN)]);
    expect(held).toEqual(first);
  });

  test("refuses bad frames by their own indices, and carries on unharmed", () => {
    const [, expected] = afresh(frames);
    const [commands] = afresh(frames.slice(0, 1));
    const { slopeCount, commandCount } = controller;
    for (const index of [slopeCount - 1, slopeCount - 3]) {
      expect(() => controller.step(frames[1].with(index, 2e3), commands)).toThrow(`Slope ${index} is 2000`);
    }
    expect(() => controller.step(frames[1].slice(1), commands)).toThrow(`expected ${slopeCount} (packed)`);
    expect(() => controller.step(frames[1], commands.slice(1))).toThrow(`expected ${commandCount}`);
    expect(() => controller.step(frames[1], commands, commands.slice(1))).toThrow(/^applied has length/);
    expect(() => controller.step(frames[1], commands, commands.with(5, NaN))).toThrow("Applied command 5 is NaN");
    expect(answers(controller, [frames[1]])[0]).toEqual(expected);
  });
});

test("gaps in the innovation are filled by their conditional mean", () => {
  fc.assert(
    fc.property(fc.nat(), fc.subarray([0, 1, 2, 3, 4], { minLength: 1, maxLength: 4 }), (seed, gaps) => {
      const root = Matrix.from1DArray(5, 8, [...randomVector(40, seed)]);
      const covariance = root.mmul(root.transpose());
      const values = randomVector(5, seed + 1).map((value, i) => (gaps.includes(i) ? NaN : value));
      const known = [...values.keys()].filter((i) => !gaps.includes(i));
      const weights = solve(covariance.selection(known, known), Matrix.columnVector(known.map((i) => values[i])));
      const expected = covariance.selection(gaps, known).mmul(weights).to1DArray();
      expect(gapFiller({ data: Float64Array.from(covariance.to1DArray()), shape: [5, 5] })(values)).toBe(gaps.length);
      expect(
        relativeError(
          gaps.map((i) => values[i]),
          expected,
        ),
      ).toBeLessThan(1e-9);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test.each([
  ["dense", withStars([star(2, [4, -2])])],
  ["toeplitz", lasers],
  ["completion", lasers],
  ["sparse", lasers],
])("%s predicts with the winds, and not against them", (method, given) => {
  const system = { ...given, loop: { frameRate: 100 } };
  const layers = system.atmosphere.layers.map((layer) => ({
    ...layer,
    windDirectionDeg: layer.windDirectionDeg + 180,
  }));
  const reversed = { ...system, atmosphere: { ...system.atmosphere, layers } };
  const error = (model, predict) =>
    rms(close(system, createController(model, { method, predict, iterations: 8, oversampling: 1 }), 40).slice(10));
  const plain = error(system, false);
  expect(error(system, true)).toBeLessThan(0.95 * plain);
  expect(error(reversed, true)).toBeGreaterThan(1.1 * plain);
});

test("a loop of one iteration a frame forgets a kick, even through mirrors whose coupling it misjudges", () => {
  const mirrors = [{}, { altitude: 9000, pitch: 1 }];
  const model = withStars([UNTURNED], { mirrors, targets: FIELD });
  const controller = createController(model, { method: "completion", iterations: 1, oversampling: 1 });
  const geometry = geometryOf(model);
  const actual = correctionOf({ ...model, mirrors: mirrors.map((mirror) => ({ ...mirror, coupling: 0.3 })) }, geometry);
  const interaction = interactionMatrix(actual, geometry);
  // With no turbulence and no noise, whatever outlives the kick is the loop's own.
  const line = [0, 1].map((seed) => randomVector(controller.commandCount, seed).map((value) => 1e-6 * value));
  const sizes = Array.from({ length: 300 }, () => {
    const applied = line.shift();
    const commands = new Float64Array(applied.length);
    controller.step(
      times(interaction, applied).map((slope) => -slope),
      commands,
      applied,
    );
    line.push(commands);
    return rms(commands);
  });
  expect(sizes[3]).toBeGreaterThan(1e-9);
  expect(sizes.at(-1)).toBeLessThan(1e-4 * sizes[3]);
});

test("options override the loop, are checked, and get a note where they can do nothing", () => {
  const still = { ...lasers.atmosphere, layers: [{ altitude: 0, fraction: 1 }] };
  const system = {
    ...lasers,
    atmosphere: still,
    sensors: [star(4, [0, 0]), star(1, [9, 3])],
    loop: { gain: 0.3, delay: 3 },
  };
  const controller = createController(system, { ...DENSE, gain: 1, delay: undefined, predict: true, closed: false });
  expect(controller.loop).toEqual({ frameRate: 500, delay: 3, gain: 1, lowOrderGain: 1, predict: true, closed: false });
  expect(controller.notes.join()).toMatch(/No layer has a windSpeed.*All sensors share one loop/);
  const slopes = randomVector(controller.slopeCount, 1).map((value) => 1e-6 * value);
  const [open] = answers(controller, [slopes]);
  const commands = open.slice();
  controller.step(slopes, commands, open);
  expect(relativeError(commands, open)).toBeLessThan(1e-12);
  expect(() => createController(system, { gain: 0 })).toThrow(/^gain is 0, expected/);
  expect(() => createController(system, { gian: 1 })).toThrow(/gian/);
});

test("a frame allocates nothing", () => {
  const small = {
    ...split,
    sensors: split.sensors.map((sensor) => ({ ...sensor, subapertures: Math.min(sensor.subapertures, 4) })),
  };
  const setup = `
    import { createController } from "@ao/tomography";
    const { step, slopeCount, commandCount } = createController(${JSON.stringify(small)}, { method: "completion", iterations: 1, oversampling: 1 });
    const slopes = Float64Array.from({ length: slopeCount }, (_, i) => 1e-6 * Math.sin(i));
    const frames = [slopes, slopes.with(3, NaN).with(-1, NaN)];
    const [commands, applied] = [0, 1e-8].map((value) => new Float64Array(commandCount).fill(value));
    let frame = 0;
    const call = () => step(frames[frame++ & 1], commands, applied);`;
  expect(bytesPerCall(setup, 1000)).toBeLessThan(2);
});
