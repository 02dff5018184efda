// The layered operators one by one, and the sparse method against a dense solve of its own equations.
import { adjointError, createRandom, toDense } from "@ao/core";
import { matmul } from "@ao/linalg";
import { geometryOf, positionOf, slopeModes, toPupil, wavefrontWriter } from "@ao/optics/internal";
import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { forEachNoiseBlock } from "../src/covariance/matrices.js";
import { gradients } from "../src/layered/gradients.js";
import { layerGrids } from "../src/layered/grids.js";
import { loadLayeredKernels, newVector } from "../src/layered/kernels.js";
import { layeredModel, measurement } from "../src/layered/model.js";
import { NoisePrecision } from "../src/layered/noise.js";
import { layerTorus, priorVariances, synthesis } from "../src/layered/prior.js";
import { propagation } from "../src/layered/propagation.js";
import { reconstructorFor } from "../src/reconstructor.js";
import { lopsided } from "./support.js";

const SETTINGS = { gradient: "area", oversampling: 2, interpolation: "cubic" };
const kernels = loadLayeredKernels(1);

/** A turned laser, an offset one with long spots, and a coarser natural star. */
const unlike = (subapertures, change = {}) =>
  lopsided(
    (i) =>
      [
        { subapertures, rotationDeg: 25, ...change },
        { subapertures, offset: [0.11, -0.07], elongation: { launch: [3, -1], thickness: 30000, spotArcsec: 0.8 } },
        { subapertures: 3, altitude: undefined },
      ][i],
    { targets: [{ directionArcsec: [4, -2] }, { directionArcsec: [-9, 1] }] },
  );

/** An operator on pointers as one on arrays. Its output starts as NaN, so that anything left unwritten shows. */
function onArrays({ rows, columns, apply, applyAdjoint }) {
  const [from, to] = [0, 1].map(() => newVector(kernels, Math.max(rows, columns)));
  const through = (product) => (x, out) => {
    kernels.view(Float64Array, from, x.length).set(x);
    kernels.view(Float64Array, to, out.length).fill(NaN);
    product(from, to);
    out.set(kernels.view(Float64Array, to, out.length));
  };
  return { rows, columns, apply: through(apply), applyAdjoint: through(applyAdjoint) };
}

function product(A, x) {
  const out = new Float64Array(A.rows);
  A.apply(x, out);
  return out;
}

const sampled = (planes, value) =>
  Float64Array.from(
    planes.flatMap((plane, index) =>
      Array.from({ length: plane.rows * plane.columns }, (_, k) => {
        const [column, row] = [k % plane.columns, Math.floor(k / plane.columns)];
        return value(plane.origin[0] + column * plane.pitch, plane.origin[1] + row * plane.pitch, index);
      }),
    ),
  );

const relativeError = (x, y) => Math.hypot(...x.map((value, i) => value - y[i])) / Math.hypot(...y);
const normals = (length, seed) => {
  const random = createRandom(seed);
  return Float64Array.from({ length }, () => random.normal());
};

test("each operator has its adjoint, however the sensors lie", () => {
  const cases = fc.record({
    subapertures: fc.integer({ min: 1, max: 7 }),
    rotationDeg: fc.oneof(fc.constantFrom(0, 90), fc.integer({ min: -180, max: 180 })),
    altitude: fc.constantFrom(undefined, 90000, 15000),
    oversampling: fc.integer({ min: 1, max: 3 }),
    gradient: fc.constantFrom("area", "hudgin", "fried"),
    interpolation: fc.constantFrom("cubic", "bilinear"),
  });
  const holds = ({ subapertures, rotationDeg, altitude, ...settings }) => {
    const geometry = geometryOf(unlike(5, { subapertures, rotationDeg, altitude }));
    const { grids, lattices, targets, taps } = layeredModel(geometry, settings);
    const torus = layerTorus(geometry, grids);
    const operators = [
      propagation(kernels, grids, [...lattices.map(({ beam }) => beam), ...targets], taps),
      gradients(kernels, lattices),
      synthesis(kernels, grids, torus, priorVariances(geometry, grids, torus, "exact")),
    ];
    for (const operator of operators) expect(adjointError(onArrays(operator), { seed: 1 })).toBeLessThan(1e-12);
  };
  fc.assert(fc.property(cases, holds), { seed: 6, numRuns: 10 });
});

test.each([
  ["bilinear", (x, y, l) => (1 + l) * x - 2 * y + 0.3 * x * y],
  ["cubic", (x, y, l) => (1 + l) * x ** 3 - 2 * y * y + 0.3 * x * y ** 3],
])("%s propagation is exact for its polynomials, along cones and ahead of the wind", (interpolation, path) => {
  const geometry = { ...geometryOf(unlike(6)), horizon: 0.01 };
  const { grids, lattices, targets, taps } = layeredModel(geometry, { ...SETTINGS, interpolation });
  const beams = [...lattices.map(({ beam }) => beam), ...targets];
  const rays = [
    ...geometry.sensors.map(({ direction, range }) => ({ direction, range, time: 0 })),
    ...geometry.targets.map((direction) => ({ direction, range: Infinity, time: 0.01 })),
  ];
  const expected = sampled(beams, (x, y, b) =>
    geometry.layers.reduce((sum, { range, wind }, l) => {
      const { direction, time } = rays[b];
      const at = [x, y].map((r, axis) => (1 - range / rays[b].range) * r + range * direction[axis] - wind[axis] * time);
      return sum + path(...at, l);
    }, 0),
  );
  const P = onArrays(propagation(kernels, grids, beams, taps));
  expect(relativeError(product(P, sampled(grids, path)), expected)).toBeLessThan(1e-12);
});

test("propagation is exact for planes, and has its adjoint, at any pitch of the layers", () => {
  const geometry = geometryOf(unlike(6));
  const cases = fc.record({
    stretch: fc.double({ min: 0.3, max: 5, noNaN: true }),
    interpolation: fc.constantFrom("cubic", "bilinear"),
  });
  const holds = ({ stretch, interpolation }) => {
    const { lattices, taps } = layeredModel(geometry, { ...SETTINGS, interpolation });
    const beams = lattices.map(({ beam }) => beam);
    const grids = layerGrids(geometry, beams, stretch * beams[1].pitch, taps);
    const P = onArrays(propagation(kernels, grids, beams, taps));
    const path = (x, y, l) => (1 + l) * x - 2 * y;
    const expected = sampled(beams, (x, y, b) =>
      geometry.layers.reduce((sum, layer, l) => {
        const { cone, shift } = beams[b].meet(layer);
        return sum + path(cone * x + shift[0], cone * y + shift[1], l);
      }, 0),
    );
    expect(relativeError(product(P, sampled(grids, path)), expected)).toBeLessThan(1e-12);
    expect(adjointError(P, { seed: 1 })).toBeLessThan(1e-12);
  };
  fc.assert(fc.property(cases, holds), { seed: 2, numRuns: 8, examples: [[{ stretch: 2.5, interpolation: "cubic" }]] });
});

test.each([
  ["area", 2],
  ["fried", 1],
])("a sensor gives a quadratic's gradient along its own axes, by the %s model", (gradient, oversampling) => {
  const geometry = geometryOf(unlike(6));
  const { lattices } = layeredModel(geometry, { ...SETTINGS, gradient, oversampling });
  const beams = lattices.map(({ beam }) => beam);
  const planes = sampled(beams, (x, y) => x * x + 3 * x * y - 2 * y);
  const expected = geometry.sensors.flatMap((sensor) =>
    [sensor.rotation, sensor.rotation + Math.PI / 2].flatMap((angle) =>
      Array.from(sensor.valid, (_, k) => {
        const [x, y] = toPupil(sensor, positionOf(sensor, k));
        return (2 * x + 3 * y) * Math.cos(angle) + (3 * x - 2) * Math.sin(angle);
      }),
    ),
  );
  expect(relativeError(product(onArrays(gradients(kernels, lattices)), planes), expected)).toBeLessThan(1e-12);
});

test("an aligned sensor has the stencil of Eq. 10", () => {
  const geometry = geometryOf(lopsided(() => ({ subapertures: 4 })));
  const [lattice] = layeredModel(geometry, SETTINGS).lattices;
  const G = onArrays(gradients(kernels, [lattice]));
  const row = new Float64Array(G.columns);
  G.applyAdjoint(
    Float64Array.from({ length: G.rows }, (_, i) => (i === 0 ? lattice.sensor.pitch : 0)),
    row,
  );
  expect([...row.filter((weight) => weight !== 0)]).toEqual([-1 / 4, 1 / 4, -1 / 2, 1 / 2, -1 / 4, 1 / 4]);
});

/** N⁻¹ − N⁻¹ Z (Zᵀ N⁻¹ Z)⁻¹ Zᵀ N⁻¹ over the kept slopes, where Z holds the removed modes. */
function densePrecision(geometry, kept) {
  const size = geometry.slopeCount;
  const N = Matrix.zeros(size, size);
  forEachNoiseBlock(geometry, (x, y, xx, xy, yy) => N.set(x, x, xx).set(x, y, xy).set(y, x, xy).set(y, y, yy));
  const modes = geometry.sensors.flatMap((sensor) =>
    slopeModes(sensor).map((mode) => kept.map((i) => mode[i - sensor.packedStart] ?? 0)),
  );
  const precision = inverse(N.selection(kept, kept));
  const weighted = new Matrix(modes).mmul(precision);
  const fit = inverse(weighted.mmul(new Matrix(modes).transpose()));
  return precision.sub(weighted.transpose().mmul(fit).mmul(weighted));
}

test("the noise's precision ignores dropped slopes and removed modes", () => {
  const geometry = geometryOf(unlike(4));
  const { packedStart, valid } = geometry.sensors[1];
  const dropped = [2, packedStart + 1, packedStart + valid.length + 3];
  const slopes = normals(geometry.slopeCount, 2);
  const kept = [...slopes.keys()].filter((i) => !dropped.includes(i));
  const expected = densePrecision(geometry, kept).mmul(Matrix.columnVector(kept.map((i) => slopes[i])));
  const W = new NoisePrecision(geometry);
  W.keep(Uint8Array.from(slopes, (_, i) => !dropped.includes(i)));
  W.apply(slopes, slopes);
  expect(
    relativeError(
      kept.map((i) => slopes[i]),
      expected.to1DArray(),
    ),
  ).toBeLessThan(1e-11);
  expect(dropped.map((i) => Math.abs(slopes[i]))).toEqual([0, 0, 0]);
});

test("the noise's kernel serves any count of slopes and modes, after its memory grows, alike on any threads", () => {
  const removed = [["tilt"], ["tip", "tilt"], []];
  const geometry = geometryOf(lopsided((i) => ({ subapertures: 3 + i, removeModes: removed[i] })));
  const sensors = geometry.sensors.map((sensor) => ({
    ...sensor,
    valid: sensor.valid.slice(1 - (sensor.valid.length % 2)),
  }));
  let slopeCount = 0;
  for (const sensor of sensors) [sensor.packedStart, slopeCount] = [slopeCount, slopeCount + 2 * sensor.valid.length];
  const odd = { ...geometry, sensors, slopeCount };
  const slopes = normals(slopeCount, 3);
  const expected = densePrecision(odd, [...slopes.keys()])
    .mmul(Matrix.columnVector(slopes))
    .to1DArray();
  const [single, threaded] = [1, 2].map((threads) => {
    const own = loadLayeredKernels(threads);
    const W = new NoisePrecision(odd, own);
    const [from, to] = [own.upload(Float64Array, [...slopes, NaN]), newVector(own, 1e5)];
    W.weigh(from, to);
    return { weighted: [...own.view(Float64Array, to, slopeCount + 1)], energy: W.energy[0] };
  });
  expect(relativeError(single.weighted, [...expected, 0])).toBeLessThan(1e-11);
  expect(single.energy / expected.reduce((sum, value, i) => sum + value * slopes[i], 0)).toBeCloseTo(1, 11);
  expect(threaded).toEqual(single);
});

describe("the priors", () => {
  const geometry = geometryOf({ ...unlike(6), atmosphere: { ...unlike(6).atmosphere, outerScale: 8 } });
  const { grids } = layeredModel(geometry, SETTINGS);
  const [{ columns, rows, pitch, layer }] = grids;
  const torus = layerTorus(geometry, grids);
  const centre = 5 * columns + 6;

  /** The covariance of a point of the lowest layer with each of the others. */
  function covariances(prior) {
    const S = onArrays(synthesis(kernels, grids, torus, priorVariances(geometry, grids, torus, prior)));
    const spectra = new Float64Array(S.columns);
    S.applyAdjoint(
      Float64Array.from({ length: S.rows }, (_, i) => Number(i === centre)),
      spectra,
    );
    return product(S, spectra);
  }

  test("the exact one has von Kármán's structure function, and no covariance between layers", () => {
    const C = covariances("exact");
    for (const [x, y] of [
      [1, 0],
      [0, 2],
      [3, -2],
    ]) {
      const expected = layer.fraction * geometry.turbulence.structureFunction(pitch * Math.hypot(x, y));
      expect(Math.abs((2 * (C[centre] - C[centre + y * columns + x])) / expected - 1)).toBeLessThan(0.05);
    }
    expect(C.slice(rows * columns).every((value) => value === 0)).toBe(true);
  });

  test("the Laplacian one is the inverse of the five-point stencil's square", () => {
    const laplacian = (field) => (i) =>
      field(i - 1) + field(i + 1) + field(i - columns) + field(i + columns) - 4 * field(i);
    const C = covariances("laplacian");
    const curvature = laplacian(laplacian((i) => C[i]));
    for (const step of [1, -2, columns, 3 * columns - 1]) {
      expect(Math.abs(curvature(centre + step) / curvature(centre))).toBeLessThan(1e-9);
    }
  });
});

test.each([
  ["exact", "fourier"],
  ["laplacian", "fourier"],
  ["exact", "none"],
])("with the %s prior and the preconditioner %s, it solves Eq. 6 for its own operators", (prior, preconditioner) => {
  const geometry = geometryOf(unlike(4));
  const model = layeredModel(geometry, SETTINGS);
  const torus = layerTorus(geometry, model.grids);
  const S = onArrays(synthesis(kernels, model.grids, torus, priorVariances(geometry, model.grids, torus, prior)));
  const H = toDense(onArrays(measurement(kernels, model)));
  const { slopeCount, corners } = geometry;
  const spectra = new Float64Array(S.columns);
  const spread = { data: new Float64Array(H.data.length), shape: H.shape };
  for (let start = 0; start < H.data.length; start += S.rows) {
    S.applyAdjoint(H.data.subarray(start, start + S.rows), spectra);
    S.apply(spectra, spread.data.subarray(start, start + S.rows));
  }

  // φ = Σ Hᵀ (I + W H Σ Hᵀ)⁻¹ W s.
  const slopes = normals(slopeCount, 3).map((value) => 1e-6 * value);
  const W = densePrecision(geometry, [...slopes.keys()]);
  const covariance = Matrix.from1DArray(slopeCount, slopeCount, matmul(H, spread, { transposeB: true }).data);
  const weights = inverse(W.mmul(covariance).add(Matrix.eye(slopeCount))).mmul(W.mmul(Matrix.columnVector(slopes)));
  const layers = matmul({ data: Float64Array.from(weights.to1DArray()), shape: [1, slopeCount] }, spread).data;
  const paths = product(onArrays(propagation(kernels, model.grids, model.targets, model.taps)), layers);
  const phase = paths.filter((_, i) => i % model.targets[0].columns < corners.size);
  const expected = new Float64Array(phase.length);
  wavefrontWriter(geometry)(phase, expected);

  const reconstructor = reconstructorFor(geometry, { method: "sparse", prior, preconditioner, tolerance: 1e-9 });
  const out = new Float64Array(phase.length);
  expect(reconstructor.step(slopes, out).status).toBe("converged");
  expect(relativeError(out, expected)).toBeLessThan(1e-6);
});
