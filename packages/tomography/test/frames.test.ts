// What `step` does with the frames it is given, good and bad.
import { InputError } from "@ao/core";
import { describe, expect, test } from "vitest";
import { bytesPerCall, relativeError } from "../../../tooling/test/helpers.js";
import { analyticError, createTomography } from "../src/index.js";
import { FAST_METHODS, lopsided, METHODS, reconstruct, rmsNm, runFrames, simulate } from "./support.js";

const SIZE = 11;
const disc = Array.from({ length: SIZE * SIZE }, (_, i) => Math.hypot((i % SIZE) - 5, Math.floor(i / SIZE) - 5) < 5.5);
const maskOf = (cells) => ({ data: Uint8Array.from(cells), shape: [SIZE, SIZE] });
const elongation = { launch: [8, -3], thickness: 20000, spotArcsec: 1 };
const system = lopsided(() => ({ mask: maskOf(disc), elongation }));
const { slopes } = simulate(system, 3);
const moving = simulate(system, 50, { frameRate: 500 }).slopes;
const REAL_TIME = { method: "completion", iterations: 2 };
const errorNm = 1e9 * analyticError(system)[0].total;

const isValid = Array.from({ length: 6 }, () => disc).flat();
const pack = (grids, keep = isValid) => grids.filter((_, i) => keep[i]);
function unpack(packed, outside) {
  let next = 0;
  return Float64Array.from(isValid, (valid) => (valid ? packed[next++] : outside));
}

const made = new Map();

/** Set-up takes most of the time, so tests share a reconstructor for each set of options. */
function runWith(options, frames) {
  const key = JSON.stringify(options);
  if (made.has(key)) made.get(key).reset();
  else made.set(key, createTomography(system, options));
  return runFrames(made.get(key), frames);
}

const lit = disc.map((valid, i) => valid && (i * i) % 7 > 1);
const keep = [disc, disc, lit, lit, disc, disc].flat();
const masked = lopsided((i) => ({ mask: maskOf(i === 1 ? lit : disc), elongation }));
const [exact] = reconstruct(masked, [pack(unpack(slopes[1], 0), keep)], { method: "dense" }).estimates;

describe.each(METHODS)("%s", (method) => {
  const run = (frames, options) => runWith({ method, ...options }, frames);

  test("whole grids give the same as packed slopes, whatever is outside the pupil", () => {
    const { estimates, stats } = run(slopes.map((frame, i) => unpack(frame, [0, NaN, 1e30][i])));
    expect(estimates).toEqual(run(slopes).estimates);
    expect(stats.map(({ dropped }) => dropped)).toEqual([0, 0, 0]);
  });

  test("float32 slopes and output give the same to rounding", () => {
    const { reconstructor, estimates } = run([Float64Array.from(Float32Array.from(slopes[0]))]);
    const out = new Float32Array(reconstructor.outputLength);
    reconstructor.reset();
    reconstructor.step(Float32Array.from(slopes[0]), out);
    expect(relativeError(out, estimates[0])).toBeLessThan(1e-6);
  });

  test("NaN slopes act as a mask would, for their frame only", () => {
    const grids = unpack(slopes[1], 0);
    const holed = pack(grids.map((slope, i) => (keep[i] ? slope : [NaN, Infinity][i % 2])));

    const { reconstructor, estimates, stats } = run([slopes[0], holed, slopes[1]]);
    const [whole] = run([slopes[1]], { method: "dense" }).estimates;
    const bound = method === "dense" ? 1e-3 : 0.1 * errorNm;
    expect(stats.map(({ dropped }) => dropped)).toEqual([0, holed.length - pack(grids, keep).length, 0]);
    expect(rmsNm(reconstructor, [whole], [exact])).toBeGreaterThan(2 * bound);
    expect(rmsNm(reconstructor, [estimates[1]], [exact])).toBeLessThan(bound);
    expect(rmsNm(reconstructor, [estimates[2]], [whole])).toBeLessThan(bound);
  });

  test("a frame of zeros or of NaN gives a flat wavefront, and the next is unharmed", () => {
    const { reconstructor, estimates } = run([slopes[0].map(() => 0), slopes[0], slopes[0].map(() => NaN), slopes[0]]);
    expect([...estimates[0], ...estimates[2]].every((value) => value === 0)).toBe(true);
    expect(rmsNm(reconstructor, [estimates[3]], [estimates[1]])).toBeLessThan(0.05 * errorNm);
  });

  test("reset forgets the earlier frames", () => {
    const { reconstructor, estimates } = run(slopes, { iterations: 2 });
    const out = new Float64Array(reconstructor.outputLength);
    reconstructor.reset();
    reconstructor.step(slopes[0], out);
    expect(out).toEqual(estimates[0]);
  });

  test("threads do not change a bit", () => {
    const [one, three] = [undefined, 3].map((threads) => run([...slopes, ...slopes], { threads }).estimates);
    expect(run([]).reconstructor.threads).toBe(1);
    expect(three).toEqual(one);
  });

  test("bad arguments are named", () => {
    const { step, outputLength, slopeCount } = run([]).reconstructor;
    const out = new Float64Array(outputLength);
    expect(() => step(slopes[0].subarray(1), out)).toThrow(`length ${slopeCount - 1}, expected ${slopeCount} (packed)`);
    expect(() => step(slopes[0], out.subarray(1))).toThrow(/^out /);
    expect(() => step([...slopes[0]], out)).toThrow(InputError);
    expect(() => step(slopes[0].with(17, -1e20), out)).toThrow(/^Slope 17 is .* expected radians/);
    expect(step(slopes[0], out).status).toBe("converged");
  });
});

test("a frame allocates nothing, by any method and with a low-order sensor", () => {
  const small = lopsided((i) => ({ subapertures: 4, rotationDeg: 90 * i }));
  const bordered = { ...small, sensors: [...small.sensors, { subapertures: 1, noiseArcsec: 0.01 }] };
  const thin = { ...bordered, atmosphere: { ...small.atmosphere, layers: [{ altitude: 2000, fraction: 1 }] } };
  const cases = [
    ...METHODS.map((method) => [small, { method }]),
    [bordered, { method: "completion" }],
    [small, { method: "completion", threads: 2 }],
    ...["frim", "fewha"].map((method) => [thin, { method, oversampling: 1 }]),
  ];
  const setup = `
    import { createTomography } from "@ao/tomography";
    const runs = ${JSON.stringify(cases)}.map(([system, options]) => {
      const { step, slopeCount, outputLength } = createTomography(system, { iterations: 2, threads: 1, ...options });
      const slopes = Float64Array.from({ length: slopeCount }, (_, i) => 1e-6 * Math.sin(i * i));
      return { step, frames: [slopes, slopes.with(3, NaN).with(-1, NaN)], out: new Float64Array(outputLength) };
    });
    let frame = 0;
    function call() {
      frame++;
      for (let i = 0; i < runs.length; i++) runs[i].step(runs[i].frames[frame & 1], runs[i].out);
    }`;
  expect(bytesPerCall(setup, 1000)).toBeLessThan(2);
});

test.each(FAST_METHODS)("%s drops one slope of an elongated pair as dense does", (method) => {
  const holed = [slopes[0].map((slope, i) => (i % 5 === 0 ? NaN : slope))];
  const { reconstructor, estimates } = runWith({ method }, holed);
  const exact = runWith({ method: "dense" }, holed).estimates;
  expect(rmsNm(reconstructor, estimates, exact)).toBeLessThan(0.1 * errorNm);
});

test.each(FAST_METHODS)("%s tells fixed iterations from a failure to converge", (method) => {
  const fixed = reconstruct(system, slopes, { method, iterations: 3 }).stats;
  expect(fixed.map(({ status }) => status)).toEqual(["converged", "fixed-iterations", "fixed-iterations"]);
  expect(fixed[1].iterations).toBe(3);
  const [cut] = reconstruct(system, slopes, { method, maxIterations: 4 }).stats;
  expect(cut).toMatchObject({ status: "max-iterations", iterations: 4 });
  expect(cut.residual).toBeGreaterThan(fixed[0].residual);
});

test("completion does not drift over 40,000 warm frames", () => {
  const cycle = [...moving, ...moving.toReversed()];
  const { reconstructor, estimates } = runWith(REAL_TIME, [...cycle, ...cycle, ...cycle]);
  const out = new Float64Array(reconstructor.outputLength);
  for (let frame = 0; frame < 40_000; frame++) reconstructor.step(cycle[frame % cycle.length], out);
  expect(rmsNm(reconstructor, [out], [estimates.at(-1)])).toBeLessThan(0.02 * errorNm);
});

test("completion reports a tolerance beyond float32 as a breakdown, and not as too few iterations", () => {
  const [stats] = runWith({ method: "completion", tolerance: 1e-15, maxIterations: 1e5 }, slopes.slice(0, 1)).stats;
  expect(stats.status).toBe("breakdown");
});

test("completion keeps its warm start over a frame with no slopes", () => {
  const frames = moving.slice(0, 4);
  const { reconstructor, estimates } = runWith(REAL_TIME, frames);
  const empty = frames[0].map(() => NaN);
  const broken = runWith(REAL_TIME, frames.toSpliced(3, 0, empty)).estimates;
  expect(rmsNm(reconstructor, [broken[4]], [estimates[3]])).toBeLessThan(0.01 * errorNm);
});

test.each(["sparse", "frim", "fewha"])("%s goes on after a frame with no slopes as if it had not come", (method) => {
  const options = { method, iterations: 2, oversampling: 1 };
  const frames = moving.slice(0, 3);
  const empty = frames[0].map(() => NaN);
  const { estimates } = runWith(options, frames);
  const broken = runWith(options, frames.toSpliced(2, 0, empty));
  expect(broken.stats[2]).toEqual({ status: "converged", iterations: 0, residual: 0, dropped: empty.length });
  expect(broken.estimates).toEqual(estimates.toSpliced(2, 0, new Float64Array(estimates[0].length)));
});

test.each(FAST_METHODS)("%s recovers from a glitch in real-time mode", (method) => {
  const frames = moving.slice(0, 40);
  const options = { method, iterations: 4 };
  const { reconstructor, estimates } = runWith(options, frames.with(5, frames[5].with(30, 0.01)));
  const undisturbed = runWith(options, frames).estimates;
  expect(rmsNm(reconstructor, estimates.slice(-1), undisturbed.slice(-1))).toBeLessThan(0.5 * errorNm);
});
