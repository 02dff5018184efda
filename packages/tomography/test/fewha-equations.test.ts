// The parts of the fewha method one by one, and its equations against dense ones.
import { adjointError } from "@ao/core";
import { norm } from "@ao/core/internal";
import { waveletTransform } from "@ao/fft";
import { geometryOf } from "@ao/optics/internal";
import { vonKarman, waveletPrior } from "@ao/priors";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { fewhaEngine } from "../src/fewha/engine.js";
import { dataDiagonal, flooredPrior } from "../src/fewha/jacobi.js";
import { waveletSynthesis } from "../src/fewha/synthesis.js";
import { loadLayeredKernels, newVector } from "../src/layered/kernels.js";
import { denseEquations, scaleAt } from "./fewha-oracle.js";
import { lopsided, simulate } from "./support.js";

const SETTINGS = {
  gradient: "area",
  oversampling: 1,
  interpolation: "bilinear",
  preconditioner: "jacobi",
  priorWeight: 1,
  tolerance: 1e-12,
  maxIterations: 2000,
  threads: 1,
};
const elongation = { launch: [3, -1], thickness: 60000, spotArcsec: 0.8 };

/** An operator on pointers as one on arrays. */
function onArrays(kernels, { rows, columns, apply, applyAdjoint }) {
  const [from, to] = [0, 1].map(() => newVector(kernels, Math.max(rows, columns)));
  const through = (product, length) => (x, out) => {
    kernels.view(Float64Array, from, x.length).set(x);
    kernels.view(Float64Array, to, length).fill(NaN);
    product(from, to);
    out?.set(kernels.view(Float64Array, to, length));
    return kernels.view(Float64Array, to, length).slice();
  };
  return { rows, columns, apply: through(apply, rows), applyAdjoint: through(applyAdjoint, columns) };
}

describe("the transform", () => {
  const kernels = loadLayeredKernels(1);
  function orthogonal(scales) {
    const layer = {
      rows: 2 ** scales,
      columns: 2 ** scales,
      lift: 0,
      variances: new Float64Array(4 ** scales).fill(1),
    };
    return onArrays(kernels, waveletSynthesis(kernels, [layer]));
  }

  test.each([1, 2, 3, 4, 5, 6, 7])("of %i scales is Daubechies', and its transpose inverts it", (scales) => {
    const S = orthogonal(scales);
    const x = randomVector(S.rows, scales);
    const expected = new Float64Array(x.length);
    waveletTransform([2 ** scales, 2 ** scales], "db3").forward(x, expected);
    expect(relativeError(S.applyAdjoint(x), expected)).toBeLessThan(1e-12);
    expect(relativeError(S.apply(S.applyAdjoint(x)), x)).toBeLessThan(1e-12);
  });

  test("leaves a quadratic no details away from the wrap", () => {
    const quadratic = (x, y) => 1 + x - 2 * y + 3 * x * x - x * y + 0.5 * y * y;
    const values = Float64Array.from({ length: 1024 }, (_, i) => quadratic((i % 32) / 32, Math.floor(i / 32) / 32));
    const finest = Array.from(orthogonal(5).applyAdjoint(values).entries()).filter(([i]) => scaleAt(i, 32) === 4);
    const wraps = ([i]) => [i % 16, Math.floor(i / 32) % 16].some((k) => k === 0 || k === 15);
    const largest = (entries) => Math.max(...entries.map(([, value]) => Math.abs(value)));
    expect(largest(finest.filter((entry) => !wraps(entry)))).toBeLessThan(1e-12);
    expect(largest(finest.filter(wraps))).toBeGreaterThan(0.1);
  });
});

test("each operator has its adjoint, and the separable diagonal is the equations' own, however the sensors lie", () => {
  const cases = fc.record({
    subapertures: fc.integer({ min: 2, max: 5 }),
    rotationDeg: fc.constantFrom(0, 0, 90, -70),
    altitude: fc.constantFrom(undefined, 90000, 20000),
    oversampling: fc.integer({ min: 1, max: 2 }),
    gradient: fc.constantFrom("area", "hudgin", "fried"),
    interpolation: fc.constantFrom("cubic", "bilinear"),
  });
  const mask = [0b0111, 0b1111, 0b1101, 0b0110].map((bits) => [0, 1, 2, 3].map((k) => (bits >> k) & 1));
  const holds = ({ subapertures, rotationDeg, altitude, ...settings }) => {
    const sensors = [
      { subapertures, altitude },
      { subapertures: 4, mask, rotationDeg, offset: [0.11, -0.07], elongation, removeModes: ["tip", "focus"] },
      { subapertures: 1, altitude: undefined },
    ];
    const geometry = geometryOf(lopsided((i) => sensors[i]));
    const { operators, waveletLayers } = fewhaEngine(geometry, { ...SETTINGS, ...settings, coarseScales: 0 });
    const [S, H, T] = [operators.S, operators.H, operators.T].map((A) => onArrays(operators.kernels, A));
    for (const operator of [S, H, T]) expect(adjointError(operator, { seed: 1 })).toBeLessThan(1e-11);

    const expected = new Float64Array(H.columns);
    for (let i = 0; i < H.rows; i++) {
      const slopes = new Float64Array(H.rows).with(i, 1);
      operators.W.applyRoot(slopes);
      const row = H.applyAdjoint(slopes);
      for (let k = 0; k < row.length; k++) expected[k] += row[k] ** 2;
    }
    const diagonal = dataDiagonal(operators, waveletLayers, geometry.sensors);
    const worst = Math.max(...diagonal.map((value, k) => Math.abs(value - expected[k]) / (1 + value)));
    // A turned sensor's nodes are interpolated twice, and do not separate.
    expect(worst).toBeLessThan(rotationDeg === 0 ? 1e-9 : rotationDeg === 90 ? 0.15 : 0.7);
  };
  fc.assert(fc.property(cases, holds), { seed: 2, numRuns: 6 });
});

describe("with two lasers, a natural star and two layers of unequal spacing", () => {
  const base = lopsided((i) => ({
    subapertures: 8,
    ...(i < 2 ? { elongation, removeModes: ["tip", "tilt"] } : { altitude: undefined }),
  }));
  const layers = [base.atmosphere.layers[0], { ...base.atmosphere.layers[2], fraction: 0.4 }];
  const system = { ...base, atmosphere: { ...base.atmosphere, layers } };
  const geometry = geometryOf(system);
  const tuning = {
    rule: "paper",
    alpha: 0.5,
    coarseScales: 2,
    grids: [0.625, 0.8].map((pitch) => ({ size: 16, pitch })),
  };
  const frames = simulate(system, 100, { frameRate: 500 }).slopes;
  const engine = fewhaEngine(geometry, { ...SETTINGS, ...tuning });
  const dense = denseEquations(geometry, engine.waveletLayers, tuning.alpha);

  /** Gives the paper's c and r, which are ours less the whitening. */
  function step({ solve, operators, equations }, slopes, iterations = 0) {
    const out = new Float64Array(geometry.corners.size ** 2);
    solve(slopes, out, iterations, {});
    const read = (pointer, power) =>
      operators.kernels.view(Float64Array, pointer, 512).map((value, i) => value * dense.prior[i] ** power);
    return { out, c: read(equations.solution, -0.5), r: read(equations.residual, 0.5) };
  }

  test("CG finds the dense solution of Eq. 14, with its preconditioner and without", () => {
    const plain = fewhaEngine(geometry, { ...SETTINGS, ...tuning, preconditioner: "none", coarseScales: 0 });
    for (const each of [engine, plain])
      expect(relativeError(step(each, frames[0]).c, dense.solve(frames[0]))).toBeLessThan(1e-7);
  });

  test("a constant in a laser's x or y slopes changes nothing", () => {
    const count = geometry.sensors[0].valid.length;
    const tilted = frames[0].map(
      (slope, i) => slope + (i < count ? 3e-6 : i >= 3 * count && i < 4 * count ? -5e-6 : 0),
    );
    const [given, expected] = [tilted, frames[0]].map((slopes) => (engine.reset(), step(engine, slopes).out));
    expect(relativeError(given, expected)).toBeLessThan(1e-10);
  });

  test.each([1, 2, 3])("the preconditioner is Eq. 15 with its floor on scale J - %i", (depth) => {
    const data = dataDiagonal(engine.operators, engine.waveletLayers, geometry.sensors);
    const expected = dense.jacobi(4 - depth);
    const ratios = flooredPrior(engine.waveletLayers, depth).map(
      (p, i) => ((p + data[i]) * dense.prior[i]) / expected[i],
    );
    expect(Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)))).toBeLessThan(1e-10);
  });

  test("the coarse step leaves the ground's coarse scales no residual, and moves nothing else", () => {
    const coarseOnly = fewhaEngine(geometry, { ...SETTINGS, ...tuning, maxIterations: 0 });
    const isCoarse = (_, i) => i < 256 && scaleAt(i, 16) < 2;
    for (const slopes of [frames[0], frames[5]]) {
      const { c, r } = step(coarseOnly, slopes);
      const residual = dense.residual(slopes, c);
      expect(norm(residual.filter(isCoarse)) / norm(dense.rightHandSide(slopes).filter(isCoarse))).toBeLessThan(1e-10);
      expect(c.filter((value) => value !== 0)).toHaveLength(16);
      expect(relativeError(r, residual)).toBeLessThan(1e-10);
    }
  });

  test("the carried residual is b - M c after 100 frames, some of which dropped slopes", () => {
    engine.reset();
    const holed = (slopes, frame) => (frame % 10 === 3 ? slopes.map((s, i) => (i % 7 === 0 ? NaN : s)) : slopes);
    const { c, r } = frames.map((slopes, frame) => step(engine, holed(slopes, frame), 4)).at(-1);
    expect(relativeError(r, dense.residual(frames.at(-1), c))).toBeLessThan(1e-8);
  });

  test("by default each layer has the wavelet prior of its share of r0", () => {
    const { kernels, S } = fewhaEngine(geometry, {
      ...SETTINGS,
      grids: tuning.grids,
      alpha: 2,
      coarseScales: 0,
    }).operators;
    const white = randomVector(512, 3);
    const paths = onArrays(kernels, S).apply(white);
    tuning.grids.forEach(({ pitch }, l) => {
      const { outerScale, turbulence } = geometry;
      const r0 = (turbulence.variance / vonKarman({ r0: 1, outerScale }).variance) ** (-3 / 5);
      const share = { r0: r0 * geometry.layers[l].fraction ** (-3 / 5), outerScale, weight: 2 };
      const [part, expected] = [(values) => values.subarray(256 * l, 256 * (l + 1)), new Float64Array(256)];
      waveletPrior({ counts: [16, 16], spacing: pitch }, share).root.apply(part(white), expected);
      expect(relativeError(part(paths), expected)).toBeLessThan(1e-12);
    });
  });

  test("a grid that a beam would leave is refused", () => {
    const grids = [tuning.grids[0], { size: 16, pitch: 0.4 }];
    expect(() => fewhaEngine(geometry, { ...SETTINGS, grids })).toThrow(
      /Layer 1 has 16 points a side, expected at least/,
    );
  });
});
