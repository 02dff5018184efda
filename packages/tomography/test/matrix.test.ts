import { createRandom, fromDense } from "@ao/core";
import { difference, norm } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import { createSimulation } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import fc from "fast-check";
import { Matrix, pseudoInverse, solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { randomVector } from "../../../tooling/test/helpers.js";
import { noisySlopeMatrix } from "../src/covariance/matrices.js";
import { controlMatrix, createController, createTomography } from "../src/index.js";
import { solverInHalves } from "../src/matrix/half-turn.js";
import { lopsided } from "./support.js";

const MASK = ["0111100", "1111111", "1111111", "1110111", "1111111", "0111111", "0011100"].map((row) =>
  Array.from(row, Number),
);
const STAR = { subapertures: 2, directionArcsec: [-9, 6], noiseArcsec: 0.02 };
const MIRROR = { actuators: 8, pitch: 5 / 7, mask: Array(8).fill(Array(8).fill(1)).with(0, [0, 0, 1, 1, 1, 1, 1, 0]) };

const lasers = (rest, change) => lopsided((i) => ({ subapertures: 7, mask: MASK, ...change?.(i) }), rest);
const withStar = (system) => ({ ...system, sensors: system.sensors.toSpliced(1, 0, STAR) });
const LTAO = withStar(lasers({ mirrors: [MIRROR] }));
const LASER_SLOPES = 2 * MASK.flat().filter(Boolean).length;

const whole = (system, options) => controlMatrix(system, options).readAll();
const matrixOf = ({ data, shape }) => Matrix.from1DArray(shape[0], shape[1], Array.from(data));
const distance = (a, b) => norm(difference(a, b)) / norm(b);
const mapped = ({ data, shape }, change) => ({ data: data.map(change), shape });
const firstRows = ({ data, shape }, count) => ({ data: data.slice(0, count * shape[1]), shape: [count, shape[1]] });

function times(matrix, x) {
  const out = new Float64Array(matrix.shape[0]);
  fromDense(matrix).apply(x, out);
  return out;
}

describe("from the model", () => {
  const mcao = withStar(
    lasers(
      {
        mirrors: [{ rotationDeg: 7, offset: [0.1, -0.05] }, { altitude: 8000, pitch: 1.3 }, { target: 1 }],
        targets: [{ directionArcsec: [4, -2], weight: 2 }, { directionArcsec: [-11, 3] }],
        loop: { predict: true, gain: 0.4, lowOrderGain: 0.15 },
      },
      (i) => ({ offset: [0.1 * i, -0.04 * i] }),
    ),
  );

  test("the matrices are the controller's, with offset sensors, three mirrors and prediction", () => {
    const [high, low, G] = ["high-order", "low-order", "interaction"].map((kind) => whole(mcao, { kind }));
    const controller = createController(mcao, { method: "dense" });
    const commands = new Float64Array(controller.commandCount);
    const property = fc.property(fc.nat(), (seed) => {
      const slopes = randomVector(controller.slopeCount, seed).map((value) => 1e-6 * value);
      const applied = randomVector(controller.commandCount, seed + 1).map((value) => 1e-6 * value);
      controller.reset();
      controller.step(slopes, commands, applied);
      const open = times(G, applied).map((value, i) => value + slopes[i]);
      const lowPart = times(low, open);
      const expected = times(high, open).map((value, i) => 0.4 * value + 0.15 * lowPart[i]);
      // The controller's G is in float32.
      expect(distance(commands, expected)).toBeLessThan(1e-5);
    });
    fc.assert(property, { seed: 1, numRuns: 5 });
  });

  test("the control matrix is the controller at full gain, and an iterative method's rows are near its own", () => {
    const [exact, iterative] = [undefined, "completion"].map((method) =>
      controlMatrix(LTAO, { method, oversampling: 1 }),
    );
    const controller = createController(LTAO, { method: "dense", gain: 1 });
    const slopes = randomVector(controller.slopeCount, 4).map((value) => 1e-6 * value);
    const commands = new Float64Array(controller.commandCount);
    controller.step(slopes, commands);
    expect(distance(times(exact.readAll(), slopes), commands)).toBeLessThan(1e-9);
    expect([exact.method, iterative.method]).toEqual(["dense", "completion"]);
    const [a, b] = [exact, iterative].map(({ shape }) => new Float32Array(shape[1]));
    exact.readRow(20, a);
    iterative.readRow(20, b);
    expect(distance(b, a)).toBeLessThan(0.1);
  });

  test("it is the controller's with more actuators than corners, and a sensor that lacks a mode it could not see", () => {
    const star = { ...STAR, subapertures: 1, removeModes: ["focus"] };
    const plain = lasers({ mirrors: [{ actuators: 11 }] }, (i) => ({ removeModes: i ? ["tip", "tilt", "focus"] : [] }));
    const system = { ...plain, sensors: [star, ...plain.sensors] };
    const controller = createController(system, { method: "dense", gain: 1 });
    const slopes = randomVector(controller.slopeCount, 4).map((value) => 1e-6 * value);
    const commands = new Float64Array(controller.commandCount);
    controller.step(slopes, commands);
    const matrix = controlMatrix(system);
    expect(distance(times(matrix.readAll(), slopes), commands)).toBeLessThan(1e-9);
    expect(matrix.notes).toEqual(controller.notes);
  });

  test("only a design that a half turn leaves unchanged is solved in halves, and rightly", () => {
    const solved = (change) => {
      const plain = lopsided(() => ({ subapertures: 4 }));
      const sensors = [
        [9, 4],
        [0, 0],
        [-9, -4],
      ].map((directionArcsec, i) => ({
        ...plain.sensors[0],
        directionArcsec,
        ...(i === 2 && change),
      }));
      const geometry = geometryOf({ ...plain, sensors });
      const A = noisySlopeMatrix(geometry, "area");
      const B = { data: randomVector(3 * geometry.slopeCount, 1), shape: [geometry.slopeCount, 3] };
      const X = solverInHalves(geometry, A)?.solveMatrix(B);
      return X && distance(matmul(A, X).data, B.data);
    };
    expect(solved({})).toBeLessThan(1e-10);
    for (const change of [{ noiseArcsec: 0.31 }, { offset: [0.01, 0] }, { directionArcsec: [-9, 4] }])
      expect(solved(change)).toBeUndefined();
  });

  test("the wavefront's matrix is the reconstructor's", () => {
    const system = lasers({ targets: mcao.targets });
    const reconstructor = createTomography(system, { method: "dense" });
    const slopes = randomVector(reconstructor.slopeCount, 2).map((value) => 1e-6 * value);
    const out = new Float64Array(reconstructor.outputLength);
    reconstructor.step(slopes, out);
    const valid = reconstructor.validCorners.data;
    const expected = out.filter((_, at) => valid[at % valid.length]);
    expect(distance(times(whole(system, { kind: "wavefront" }), slopes), expected)).toBeLessThan(1e-12);
  });
});

describe("from a measured interaction matrix", () => {
  const G = whole(LTAO, { kind: "interaction" });
  const one = firstRows(G, LASER_SLOPES);
  const control = whole(LTAO);

  test("the model's own, of all sensors, the lasers or one, changes only the unit and the sign", () => {
    const laserRows = whole({ ...LTAO, sensors: LTAO.sensors.toSpliced(1, 1) }, { kind: "interaction" });
    for (const given of [G, laserRows, one]) {
      const measured = mapped(given, (value) => -40 * value);
      const matrix = controlMatrix(LTAO, { measured });
      expect(matrix.comparison.correlation).toBeCloseTo(-1, 10);
      expect(matrix.comparison.scale).toBeCloseTo(-40, 8);
      expect(distance(mapped(matrix.readAll(), (value) => -40 * value).data, control.data)).toBeLessThan(1e-9);
      const spread = mapped(whole(LTAO, { measured, kind: "interaction" }), (value) => value / -40);
      expect(distance(spread.data, G.data)).toBeLessThan(1e-9);
    }
  });

  test("the inverse is Tikhonov's, or the truncated one", () => {
    const D = matrixOf(one);
    const damped = controlMatrix(LTAO, { measured: one, kind: "inverse", damping: 0.1 });
    const { singularValues } = damped.inverted;
    const normal = D.transpose()
      .mmul(D)
      .add(Matrix.eye(D.columns, D.columns, (0.1 * singularValues[0]) ** 2));
    expect(damped.sensors).toEqual([0]);
    expect(distance(damped.readAll().data, solve(normal, D.transpose()).to1DArray())).toBeLessThan(1e-5);
    const cut = (singularValues[39] + singularValues[40]) / 2;
    const expected = pseudoInverse(D, cut / singularValues[0] / D.rows).to1DArray();
    for (const options of [{ modes: 40 }, { threshold: cut / singularValues[0] }]) {
      const truncated = whole(LTAO, { measured: one, kind: "inverse", ...options });
      expect(distance(truncated.data, Float64Array.from(expected))).toBeLessThan(1e-9);
    }
  });

  test("it corrects a misregistered mirror better than the model does", () => {
    const real = { ...LTAO, mirrors: [{ ...MIRROR, rotationDeg: 4, offset: [0.17, -0.1], coupling: 0.35 }] };
    const random = createRandom(5);
    const poked = firstRows(whole(real, { kind: "interaction" }), LASER_SLOPES);
    const measured = mapped(poked, (value) => value + 0.002 * random.normal());
    function residualNm(matrix) {
      const simulation = createSimulation({ ...real, loop: { closed: false, delay: 1, frameRate: 5000 } }, { seed: 2 });
      let commands = new Float64Array(matrix.shape[0]);
      for (let frame = 0; frame < 40; frame++) commands = times(matrix, simulation.step(commands).slopes);
      return 1e9 * simulation.exposure()[0].residual;
    }
    const [modelled, calibrated, ideal] = [control, whole(LTAO, { measured }), whole(real)].map(residualNm);
    expect(calibrated).toBeLessThan(0.85 * modelled);
    expect(calibrated).toBeLessThan(1.03 * ideal);
  });

  test("slopes out of order are refused, and actuators out of order are put right", () => {
    const [rows, columns] = one.shape;
    const exchanged = mapped(one, (_, at) => one.data[(at + (rows / 2) * columns) % one.data.length]);
    expect(() => controlMatrix(LTAO, { measured: exchanged })).toThrow(/not the slopes of any shape/);
    expect(controlMatrix(LTAO, { measured: exchanged, kind: "inverse", check: false }).notes[0]).toMatch(/as it is/);
    const oneWrong = mapped(G, (value, at) => (at < one.data.length ? -value : value));
    expect(() => controlMatrix(LTAO, { measured: oneWrong })).toThrow(/correlation of -1/);

    const reversed = mapped(one, (_, at) => one.data[at + columns - 1 - 2 * (at % columns)]);
    const matrix = controlMatrix(LTAO, { measured: reversed, damping: 1e-4 });
    expect(matrix.notes[0]).toMatch(/counted in another order/);
    expect(distance(matmul(reversed, matrix.readAll()).data, matmul(one, control).data)).toBeLessThan(1e-3);
  });

  test.for([
    [{ measured: firstRows(G, 10) }, /shape \(10, 61\), expected \(248, 61\) or \(240, 61\) or \(80, 61\)/],
    [{ measured: mapped(one, (value, at) => (at === 63 ? NaN : value)) }, /NaN at row 1, column 2/],
    [{ measured: mapped(one, () => 0) }, /largest value of measured is 0/],
    [{ measured: one, kind: "wavefront" }, /involves no mirror/],
    [{ measured: one, damping: 2 }, /damping is 2/],
    [{ modes: 3 }, /modes is given, but/],
    [{ kind: "constructor" }, /kind is "constructor"/],
    [{ iterations: 2 }, /name is "iterations"/],
  ])("bad options are refused (%#)", ([options, message]) => {
    expect(() => controlMatrix(LTAO, options)).toThrow(message);
  });

  test("one sensor's matrix does not stand for a turned one, and a row must exist", () => {
    const turned = lasers({ mirrors: [MIRROR] }, (i) => ({ rotationDeg: i }));
    expect(() => controlMatrix(turned, { measured: one })).toThrow(/sensors\[1\] differs from sensors\[0\]/);
    const moao = { ...LTAO, mirrors: [{ target: 0 }] };
    expect(() => controlMatrix(moao, { kind: "interaction" })).toThrow(/unseen by the sensors/);
    expect(() => controlMatrix(turned, { kind: "low-order" })).toThrow(/no low-order loop/);
    expect(() => controlMatrix(LTAO, { kind: "interaction" }).readRow(248, new Float64Array(61))).toThrow(/0 to 247/);
  });
});
