import { createRandom } from "@ao/core";
import { addScaled, difference, dot, norm, rowsOf } from "@ao/core/internal";
import { cholesky, matmul } from "@ao/linalg";
import { geometryOf, publishedProfile } from "@ao/optics/internal";
import { describe, expect, it } from "vitest";
import { noisySlopeMatrix } from "../src/covariance/matrices.js";
import { factorSlopeCovariance, filteredSlopePhase } from "../src/dense.js";
import { analyticError } from "../src/index.js";
import { simplex, weightsOf } from "../src/profile/sparse/clusters.js";
import { ErrorModel } from "../src/profile/sparse/error-model.js";
import { sparseProfile } from "../src/profile/sparse/estimate.js";
import { denseTables, drawnTables, exactTables } from "../src/profile/sparse/layer-tables.js";
import { clustersOf, reduceLayers } from "../src/profile/sparse/reduce.js";
import { SpectralModel } from "../src/profile/sparse/spectral-model.js";
import { fitStrengths } from "../src/profile/sparse/strengths.js";
import { Waves } from "../src/profile/sparse/waves.js";
import { lopsided } from "./support.js";

const RANGES = [0, 4000, 8000, 12000, 16000];
const TRUTH = [0.6, 0, 0.15, 0.25, 0];

function systemOf(change = () => ({})) {
  const layers = RANGES.map((altitude, l) => ({ altitude, fraction: TRUTH[l] }));
  const telescope = { diameter: 5, obscuration: 0.2 };
  return lopsided((s) => ({ subapertures: 8, ...change(s) }), {
    telescope,
    atmosphere: { r0: 0.14, outerScale: 22, layers },
  });
}

const unlike = (s) => [{ subapertures: 6 }, { subapertures: 6, rotationDeg: 30 }, { subapertures: 5 }][s];

/** Independent frames from the dense covariance. */
function framesOf(geometry, count) {
  const white = createRandom(5).fillNormal(new Float64Array(count * geometry.slopeCount));
  const root = cholesky(noisySlopeMatrix(geometry, "area")).lower();
  return rowsOf(matmul({ data: white, shape: [count, geometry.slopeCount] }, root, { transposeB: true }));
}

const runOf = (frames) => ({ frames: frames.length, read: (frame) => frames[frame] });
const distance = (x, y) => norm(difference(x, y)) / norm(y);
const expectTruth = ({ fractions }, margin) =>
  TRUTH.forEach((fraction, l) => expect(Math.abs(fractions[l] - fraction)).toBeLessThan(margin));

const geometry = geometryOf(systemOf());
const frames = framesOf(geometry, 300);

describe("a layer's cross-spectra", () => {
  it.each([7, 8])("are those of its dense covariance, with %i subapertures, a mask and removed modes", (size) => {
    const mask = Array.from({ length: size }, (_, y) => Array.from({ length: size }, (_, x) => Number(x + 2 * y > 3)));
    const own = geometryOf(
      systemOf((s) => ({ subapertures: size, ...(s === 1 && { mask, removeModes: ["tilt"], offset: [0.1, 0] }) })),
    );
    const waves = new Waves(own);
    expect(distance(exactTables(own, waves)(9000), denseTables(own, waves)(9000))).toBeLessThan(1e-10);
  });

  it("are nearly so when drawn, for a turned and a coarser sensor", () => {
    const own = geometryOf(systemOf(unlike));
    const waves = new Waves(own);
    expect(distance(drawnTables(own, waves, 400)(9000), denseTables(own, waves)(9000))).toBeLessThan(0.12);
  });
});

describe("the spectral model", () => {
  const waves = new Waves(geometry);
  const parts = [...RANGES.map(exactTables(geometry, waves)), ...[0, 1, 2].map((s) => waves.noiseTable(s))];
  const truth = Float64Array.from([...TRUTH, ...geometry.sensors.map(({ noise }) => noise ** 2)]);
  const sample = new Float64Array(waves.tableLength);
  parts.forEach((part, l) => addScaled(sample, truth[l], part));
  const model = new SpectralModel(parts, sample, 3);
  const start = truth.map((value, l) => (l < 5 ? 0.2 : value));
  const layers = [...RANGES.keys()];

  it("has the derivatives of its misfit and its determinant", () => {
    const [below, above] = [-1e-5, 1e-5].map((step) => {
      const values = model.evaluate(start.map((value, l) => (l === 2 ? value + step : value)));
      return { ...values, demand: model.demand(3), expected: model.expectedDemand(3) };
    });
    const slope = (key) => (above[key] - below[key]) / 2e-5;
    model.evaluate(start);
    expect(-slope("misfit") / model.demand(2)).toBeCloseTo(1, 6);
    expect(slope("logDeterminant") / model.expectedDemand(2)).toBeCloseTo(1, 6);
    expect(-slope("demand") / model.curvature([2, 3], "misfit").data[1]).toBeCloseTo(1, 6);
    expect(-slope("expected") / model.curvature([2, 3], "likelihood").data[1]).toBeCloseTo(1, 6);
  });

  it("gives the weights that the paper's alternation leaves unchanged, which are biased", () => {
    const { x } = fitStrengths(
      model,
      start,
      layers,
      layers.map(() => 500),
    );
    const total = layers.reduce((sum, l) => sum + x[l], 0);
    model.evaluate(x);
    const norms = Float64Array.from(layers, (l) => x[l] * Math.sqrt(model.demand(l)));
    const weights = x.slice(0, 5).map((value) => value / total);
    expect(distance(weightsOf(simplex(5), norms), weights)).toBeLessThan(1e-3);
    // Nor would a layer that is zero grow, if it had a little weight.
    for (const l of layers) expect(model.demand(l)).toBeLessThan(500 * 1.002);
    expect(x[0] / total).toBeLessThan(0.5);
  });

  it("has its likelihood's maximum at the truth", () => {
    expect(distance(fitStrengths(model, start, [...parts.keys()]).x, truth)).toBeLessThan(2e-3);
  });
});

describe("sparseProfile", () => {
  const estimate = (given, options = {}) => sparseProfile(geometry, [runOf(given)], { ranges: RANGES, ...options });

  it("finds the layers, their strength and the noise, whatever the system guesses", () => {
    const guess = geometryOf({
      ...systemOf(() => ({ noiseArcsec: 0 })),
      atmosphere: { ...lopsided().atmosphere, r0: 0.28 },
    });
    const profile = sparseProfile(guess, [runOf(frames.slice(0, 100)), runOf(frames.slice(100))], { ranges: RANGES });
    expectTruth(profile, 0.03);
    expect([profile.fractions[4], profile.frames, profile.converged]).toEqual([0, 300, true]);
    expect(profile.strength / 2 ** (5 / 3)).toBeCloseTo(1, 1);
    profile.noise.forEach((noise, s) => expect(Math.abs(noise / geometry.sensors[s].noise - 1)).toBeLessThan(0.15));
  });

  it("copes with missing slopes, dead subapertures, lost frames and a laser's jitter", () => {
    const random = createRandom(2);
    const spoilt = frames.map((frame, t) => {
      const jitter = 1e-4 * random.normal();
      const isLost = (i) => i < 3 || random.uniform() < 0.05 || (t % 10 === 0 && i >= geometry.sensors[2].packedStart);
      return frame.map((slope, i) => (isLost(i) ? NaN : slope + jitter));
    });
    const profile = estimate(spoilt);
    expectTruth(profile, 0.05);
    expect(profile.frames).toBe(270);
    expect(profile.notes).toEqual([expect.stringMatching(/leaves out 3 of the subapertures/)]);
  });

  it("goes on without a dead sensor, and thins the frames", () => {
    const profile = estimate(
      frames.map((frame) => frame.slice().fill(NaN, 0, geometry.sensors[1].packedStart)),
      { frames: 150 },
    );
    expectTruth(profile, 0.1);
    expect([profile.frames, profile.notes.length]).toEqual([150, 1]);
  });

  it("serves a turned sensor and a coarser one", () => {
    const own = geometryOf(systemOf(unlike));
    const { fractions } = sparseProfile(own, [runOf(framesOf(own, 600))], { ranges: [0, 8000, 12000] });
    expect(distance(fractions, Float64Array.of(0.6, 0.15, 0.25))).toBeLessThan(0.1);
  });

  it("refuses what it cannot use", () => {
    expect(() => estimate([frames[0].map(() => NaN)])).toThrow(/needs two sensors/);
    expect(() => estimate([frames[0].map(() => 0)])).toThrow(/sensor 0 never vary/);
    const random = createRandom(3);
    const noise = frames.slice(0, 40).map((frame) => frame.map(() => 1e-7 * random.normal()));
    expect(() => estimate(noise)).toThrow(/only noise/);
    expect(() => estimate(frames, { ranges: [0, 95000] })).toThrow(/95000.*below the lasers/);
    expect(() => estimate(frames, { signal: AbortSignal.abort() })).toThrow(/abort/);
  });
});

describe("reduceLayers", () => {
  const system = {
    ...systemOf(() => ({ subapertures: 6 })),
    atmosphere: { r0: 0.14, outerScale: 22, layers: publishedProfile("eso-9") },
  };
  const whole = geometryOf(system);

  it("has the gradient of its error", () => {
    const model = new ErrorModel(whole);
    const at = (range, fraction) => [
      { range: 500, fraction: 0.7 },
      { range, fraction },
    ];
    const gradient = new Float64Array(4);
    model.variance(at(9000, 0.3), gradient);
    expect((model.variance(at(9001, 0.3)) - model.variance(at(8999, 0.3))) / 2 / gradient[1]).toBeCloseTo(1, 4);
    expect((model.variance(at(9000, 0.3001)) - model.variance(at(9000, 0.2999))) / 2e-4 / gradient[3]).toBeCloseTo(
      1,
      4,
    );
  });

  it("cuts a profile at its gaps", () => {
    const layers = [0, 100, 5000, 5400, 5500, 12000].map((range) => ({ range, fraction: 1 / 6 }));
    expect(clustersOf(layers, 3).map((cluster) => cluster.layers)).toEqual([[0, 1], [2, 3, 4], [5]]);
  });

  it("gives three layers whose exact error is near that of nine, and below that of the strongest three", () => {
    const [covariance, cross] = [noisySlopeMatrix(whole, "area"), filteredSlopePhase(whole, "area")];
    const gain = (layers) => {
      const assumed = { ...whole, layers };
      const R = factorSlopeCovariance(assumed, "area").solveMatrix(filteredSlopePhase(assumed, "area"));
      return (2 * dot(R.data, cross.data) - dot(R.data, matmul(covariance, R).data)) / whole.corners.valid.length;
    };
    const [least, most] = [analyticError(system)[0].total ** 2, gain(whole.layers)];
    const excessOf = (layers) => Math.sqrt(1 + (most - gain(layers)) / least);
    const { layers, excess } = reduceLayers(whole, 3);
    expect(layers.reduce((sum, { fraction }) => sum + fraction, 0)).toBeCloseTo(1, 12);
    expect(Math.hypot(...layers[0].wind)).toBeGreaterThan(9);
    expect(excessOf(layers)).toBeLessThan(Math.min(1.02, excess));
    expect(excessOf(whole.layers.toSorted((a, b) => b.fraction - a.fraction).slice(0, 3))).toBeGreaterThan(1.05);
  });

  it("leaves a short profile alone, and refuses no layers", () => {
    expect(reduceLayers(whole, 9).layers).toBe(whole.layers);
    expect(() => reduceLayers(whole, 0)).toThrow(/number of layers is 0/);
  });
});
