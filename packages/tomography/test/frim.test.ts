import { adjointError, createRandom, InputError, toDense } from "@ao/core";
import { difference, dot, largestMagnitude, norm, rowsOf } from "@ao/core/internal";
import { geometryOf } from "@ao/optics/internal";
import { fractalPrior } from "@ao/priors";
import { describe, expect, test } from "vitest";
import { frimEngine, frimOperators } from "../src/frim/engine.js";
import { fractalModel } from "../src/frim/model.js";
import { rowSums } from "../src/frim/preconditioner.js";
import { createTomography } from "../src/index.js";
import { newVector } from "../src/layered/kernels.js";
import { measurement } from "../src/layered/model.js";
import { reconstructorFor } from "../src/reconstructor.js";
import { lopsided, reconstruct, rmsNm, runFrames, simulate } from "./support.js";

const method = "frim";
const MODEL = { gradient: "area", oversampling: 1, interpolation: "cubic", priorWeight: 1, threads: 1 };

/** An operator of the kernels, on ordinary arrays. */
function onArrays(kernels, A) {
  const [from, to] = [A.columns, A.rows].map((length) => newVector(kernels, length));
  const through = (product, input, output) => (x, out) => {
    kernels.view(Float64Array, input, x.length).set(x);
    product(input, output);
    out.set(kernels.view(Float64Array, output, out.length));
  };
  return { ...A, apply: through(A.apply, from, to), applyAdjoint: through(A.applyAdjoint, to, from) };
}

/** A_ii and Σ_j A_ij² from every column of I + Hᵀ W H. */
function denseSums({ kernels, H, W }) {
  const { apply, applyAdjoint } = onArrays(kernels, H);
  const slopes = new Float64Array(H.rows);
  const product = (x, out) => {
    apply(x, slopes);
    W.apply(slopes, slopes);
    applyAdjoint(slopes, out);
    for (let i = 0; i < out.length; i++) out[i] += x[i];
  };
  const rows = rowsOf(toDense({ rows: H.columns, columns: H.columns, apply: product }));
  return { diagonal: rows.map((row, i) => row[i]), squares: rows.map((row) => dot(row, row)) };
}

const misses = (x, expected) => x.map((value, i) => value / expected[i] - 1);

const mixed = lopsided(
  (i) =>
    [
      { subapertures: 9, rotationDeg: 25, offset: [-0.05, 0.12] },
      { subapertures: 9, elongation: { launch: [3, -1], thickness: 30000, spotArcsec: 0.8 } },
      { subapertures: 6, altitude: undefined, rotationDeg: -70, removeModes: ["tip", "tilt"] },
    ][i],
  { targets: [{ directionArcsec: [4, -2] }, { directionArcsec: [-9, 1] }] },
);
const system = {
  ...mixed,
  sensors: [...mixed.sensors, { subapertures: 2, directionArcsec: [12, -15], noiseArcsec: 0.004 }],
};
const geometry = geometryOf(system);
const oneStar = (subapertures) => ({
  ...mixed,
  sensors: [{ subapertures, directionArcsec: [4, -2], noiseArcsec: 0.05 }],
  targets: mixed.targets.slice(0, 1),
});

describe("the layers", () => {
  test("are the fractal prior's, each with its share of the turbulence over the prior's weight", () => {
    const { kernels, S, model } = frimOperators(geometry, { ...MODEL, priorWeight: 3 });
    const { side, grids, starts } = model;
    const synthesis = onArrays(kernels, S);
    const [generators, layers] = [createRandom(1).fillNormal(new Float64Array(S.columns)), new Float64Array(S.rows)];
    synthesis.apply(generators, layers);
    let start = 0;
    grids.forEach(({ layer, pitch, columns, rows }, l) => {
      const r0 = 0.14 * Math.cos(Math.PI / 9) ** 0.6 * (layer.fraction / 3) ** -0.6;
      const expected = new Float64Array(side * side);
      const { root } = fractalPrior({ counts: [side, side], spacing: pitch }, { r0, outerScale: 22 });
      root.apply(generators.subarray(l * side * side, (l + 1) * side * side), expected);
      const [left, top] = starts[l];
      const square = expected.map((_, i) => layers[start + (top + Math.floor(i / side)) * columns + left + (i % side)]);
      expect(norm(difference(square, expected))).toBeLessThan(1e-10 * norm(expected));
      start += rows * columns;
    });
    expect(adjointError(synthesis)).toBeLessThan(1e-12);
  });

  test.each([1, 2, 3, 4, 5, 6])("of random system %i hold all that its beams read", (seed) => {
    const random = createRandom(seed);
    const around = (width) => [0, 1].map(() => width * (random.uniform() - 0.5));
    const sensor = (i) => ({
      subapertures: 9 + seed,
      directionArcsec: around(30),
      ...(i === seed % 4 && { rotationDeg: 90 * random.uniform(), offset: around(0.2), altitude: undefined }),
    });
    const own = geometryOf(lopsided(sensor, { targets: [{ directionArcsec: around(40) }] }));
    const interpolation = seed % 2 ? "cubic" : "bilinear";
    const { kernels, model, S } = frimOperators({ ...own, horizon: 0.02 }, { ...MODEL, interpolation });
    const [inside, seen, slopes] = [S.rows, S.rows, own.slopeCount].map((length) => new Float64Array(length));
    onArrays(kernels, S).apply(random.fillNormal(new Float64Array(S.columns)), inside);
    onArrays(kernels, measurement(kernels, model)).applyAdjoint(random.fillNormal(slopes), seen);
    expect(largestMagnitude(seen.filter((_, i) => inside[i] === 0))).toBeLessThan(1e-9 * largestMagnitude(seen));
  });

  test.each([
    [16, 17],
    [17, 33],
    [5, 9],
  ])(
    "that one star of %i subapertures sees towards itself are one screen of %i points a side",
    (subapertures, side) => {
      const { reconstructor, estimates } = reconstruct(
        oneStar(subapertures),
        simulate(oneStar(subapertures), 1).slopes,
        { method },
      );
      const [{ range, origin, pitch, path }, ...others] = reconstructor.layers();
      expect([range, path.shape, others]).toEqual([0, [side, side], []]);
      const [left, top] = origin.map((at) => Math.round((-2.5 - at) / pitch));
      const size = subapertures + 1;
      const pistons = [...estimates[0].keys()]
        .filter((k) => reconstructor.validCorners.data[k])
        .map((k) => path.data[(top + Math.floor(k / size)) * side + left + (k % size)] - estimates[0][k]);
      expect(Math.max(...pistons) - Math.min(...pistons)).toBeLessThan(1e-9 * largestMagnitude(estimates[0]));
    },
  );

  test("stay apart for a prediction, or for a target beside the star", () => {
    const alone = geometryOf(oneStar(6));
    for (const change of [{ horizon: 0.002 }, { targets: [[0, 0]] }]) {
      expect(reconstructorFor({ ...alone, ...change }, { method, preconditioner: "none" }).layers()).toHaveLength(3);
    }
  });

  test("that cannot be held are refused", () => {
    const wide = geometryOf(lopsided((i) => ({ subapertures: 200, directionArcsec: [900 * i, 0] })));
    expect(fractalModel(wide, { ...MODEL, oversampling: 2 }).side).toBeGreaterThan(8000);
    expect(() => reconstructorFor(wide, { method })).toThrow(InputError);
  });
});

describe("the preconditioner's sums", () => {
  test("are exact on one layer, under turned and elongated sensors", () => {
    const sensors = mixed.sensors.slice(0, 2).map((sensor) => ({ ...sensor, subapertures: 13, removeModes: [] }));
    const atmosphere = { ...mixed.atmosphere, layers: [{ altitude: 4000, fraction: 1 }] };
    const operators = frimOperators(geometryOf({ ...mixed, atmosphere, sensors }), MODEL);
    const [sums, expected] = [rowSums(operators, operators.model, operators.model.lattices), denseSums(operators)];
    for (const key of ["diagonal", "squares"])
      expect(largestMagnitude(misses(sums[key], expected[key]))).toBeLessThan(1e-10);
  });

  test("are sampled to their stated accuracy on several", () => {
    const operators = frimOperators(geometryOf(lopsided(() => ({ subapertures: 8 }))), MODEL);
    const [sums, expected] = [rowSums(operators, operators.model, operators.model.lattices), denseSums(operators)];
    for (const key of ["diagonal", "squares"]) {
      const seen = misses(sums[key], expected[key]).filter((_, i) => expected.diagonal[i] > 2);
      expect(norm(seen) / Math.sqrt(seen.length)).toBeLessThan(1.2 * Math.sqrt(2 / 64));
    }
  });
});

test("with one star its error on independent turbulence is near that of the exact estimate", () => {
  const { slopes, truth } = simulate(oneStar(11), 10);
  const [ours, exact] = [method, "dense"].map((name) => {
    const { reconstructor, estimates } = reconstruct(oneStar(11), slopes, { method: name });
    return rmsNm(reconstructor, estimates, truth);
  });
  expect(ours).toBeLessThan(1.1 * exact);
});

test("a lone sensor is sampled at its corners unless it is turned, and keeps a low noise if it follows Fried's model", () => {
  const create = (change, options) => {
    const sensors = [{ ...oneStar(5).sensors[0], noiseArcsec: 0.005, ...change }];
    return createTomography({ ...oneStar(5), sensors }, { method, preconditioner: "none", ...options });
  };
  expect([{}, { rotationDeg: 30 }].map((change) => create(change).layers()[0].pitch)).toEqual([1, 0.5]);
  expect(create({}).notes.join()).toContain("Noise below 28%");
  expect(create({}, { gradient: "fried" }).notes).toEqual([]);
});

describe("with every kind of sensor", () => {
  const { slopes, truth } = simulate(system, 12, { frameRate: 1000 });
  const errorOf = ({ reconstructor, estimates }) => rmsNm(reconstructor, estimates.slice(6), truth.slice(6));
  const converged = reconstruct(system, slopes, { method, threads: 1 });

  test("it is near the exact estimate, also for a prediction with dropped slopes", () => {
    const frames = [slopes[0].map((slope, i) => (i % 7 === 0 ? NaN : slope))];
    const [ours, exact] = [method, "dense"].map((name) =>
      runFrames(reconstructorFor({ ...geometry, horizon: 0.01 }, { method: name }), frames),
    );
    expect(ours.stats[0]).toMatchObject({ status: "converged", dropped: exact.stats[0].dropped });
    expect(rmsNm(ours.reconstructor, ours.estimates, exact.estimates)).toBeLessThan(0.4 * errorOf(converged));
  });

  test("five warm iterations a frame keep up with the wind", () => {
    const warm = reconstruct(system, slopes, { method, iterations: 5 });
    expect(warm.stats.at(-1)).toMatchObject({ status: "fixed-iterations", iterations: 5 });
    expect(errorOf(warm)).toBeLessThan(1.03 * errorOf(converged));
  });

  test("the default tolerance leaves little, and the residual's history ends at it", () => {
    const history = [];
    const onIteration = ({ residual }) => history.push(residual);
    const settings = { ...MODEL, preconditioner: "jacobi", tolerance: 1e-4, maxIterations: 500, onIteration };
    const report = {};
    frimEngine(geometry, settings).solve(slopes[0], converged.estimates[0].slice(), 0, report);
    expect([history.length, history[0], history.at(-1)]).toEqual([report.iterations + 1, 1, report.residual]);
    expect(history.findIndex((residual) => residual <= 1e-4)).toBe(report.iterations);
    const { reconstructor, estimates } = reconstruct(system, slopes.slice(0, 1), { method, tolerance: 1e-8 });
    expect(rmsNm(reconstructor, estimates, converged.estimates)).toBeLessThan(0.03 * errorOf(converged));
  });

  test("transpose is the adjoint of a converged frame", () => {
    const precise = reconstructorFor(geometry, { method, oversampling: 1, tolerance: 1e-10 });
    const phase = Float64Array.from({ length: precise.outputLength }, (_, i) => Math.cos(3 * i * i));
    const row = new Float64Array(geometry.slopeCount);
    precise.transpose(phase, row);
    expect(dot(row, slopes[0]) / dot(phase, runFrames(precise, [slopes[0]]).estimates[0])).toBeCloseTo(1, 6);
  });

  test("two threads give the same bits, on more unknowns than one task holds", () => {
    const options = { method, oversampling: 4, preconditioner: "none", maxIterations: 3 };
    const [one, two] = [1, 2].map((threads) =>
      runFrames(createTomography(system, { ...options, threads }), [slopes[0]]),
    );
    expect(two.estimates).toEqual(one.estimates);
  });
});
