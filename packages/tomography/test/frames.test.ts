// What `step` does with the frames it is given, good and bad.
import { InputError } from "@ao/core";
import { describe, expect, test } from "vitest";
import { bytesPerCall, relativeError } from "../../../tooling/test/helpers.js";
import { analyticError, createTomography } from "../src/index.js";
import { FAST_METHODS, lopsided, METHODS, reconstruct, rmsNm, simulate } from "./support.js";

const SIZE = 11;
const disc = Array.from({ length: SIZE * SIZE }, (_, i) => Math.hypot((i % SIZE) - 5, Math.floor(i / SIZE) - 5) < 5.5);
const maskOf = (cells) => ({ data: Uint8Array.from(cells), shape: [SIZE, SIZE] });
const elongation = { launch: [8, -3], thickness: 20000, spotArcsec: 1 };
const system = lopsided(() => ({ mask: maskOf(disc), elongation }));
const { slopes } = simulate(system, 3);
const errorNm = 1e9 * analyticError(system)[0].total;

const isValid = Array.from({ length: 6 }, () => disc).flat();
const pack = (grids, keep = isValid) => grids.filter((_, i) => keep[i]);
function unpack(packed, outside) {
  let next = 0;
  return Float64Array.from(isValid, (valid) => (valid ? packed[next++] : outside));
}

describe.each(METHODS)("%s", (method) => {
  const run = (frames, options) => reconstruct(system, frames, { method, ...options });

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
    const lit = disc.map((valid, i) => valid && (i * i) % 7 > 1);
    const keep = [disc, disc, lit, lit, disc, disc].flat();
    const masked = lopsided((i) => ({ mask: maskOf(i === 1 ? lit : disc), elongation }));
    const grids = unpack(slopes[1], 0);
    const [exact] = reconstruct(masked, [pack(grids, keep)], { method: "dense" }).estimates;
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
    const [one, three] = [1, 3].map((threads) => run([...slopes, ...slopes], { threads }).estimates);
    expect(three).toEqual(one);
  });

  test("bad arguments are named", () => {
    const { step, outputLength, slopeCount } = createTomography(system, { method });
    const out = new Float64Array(outputLength);
    expect(() => step(slopes[0].subarray(1), out)).toThrow(`length ${slopeCount - 1}, expected ${slopeCount} (packed)`);
    expect(() => step(slopes[0], out.subarray(1))).toThrow(/^out /);
    expect(() => step([...slopes[0]], out)).toThrow(InputError);
    expect(() => step(slopes[0].with(17, -1e20), out)).toThrow(/^Slope 17 is .* expected radians/);
    expect(step(slopes[0], out).status).toBe("converged");
  });

  test("a frame allocates nothing", () => {
    const setup = `
      import { frozenFlow } from "@ao/optics";
      import { createTomography } from "@ao/tomography";
      const system = ${JSON.stringify(lopsided(() => ({ subapertures: 5 })))};
      const { step, outputLength } = createTomography(system, { method: "${method}", iterations: 2, threads: 2 });
      const sky = frozenFlow(system, { seed: 1 });
      const frames = [sky.next().slopes, sky.next().slopes.with(3, NaN)];
      const out = new Float64Array(outputLength);
      let frame = 0;
      const call = () => step(frames[frame++ & 1], out);`;
    expect(bytesPerCall(setup, 1000)).toBeLessThan(2);
  });
});

test.each(FAST_METHODS)("%s drops one slope of an elongated pair as dense does", (method) => {
  const holed = [slopes[0].map((slope, i) => (i % 5 === 0 ? NaN : slope))];
  const { reconstructor, estimates } = reconstruct(system, holed, { method });
  const exact = reconstruct(system, holed, { method: "dense" }).estimates;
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
  const moving = simulate(system, 50, { frameRate: 500 }).slopes;
  const cycle = [...moving, ...moving.toReversed()];
  const { reconstructor, estimates } = reconstruct(system, [...cycle, ...cycle, ...cycle], { iterations: 2 });
  const out = new Float64Array(reconstructor.outputLength);
  for (let frame = 0; frame < 40_000; frame++) reconstructor.step(cycle[frame % cycle.length], out);
  expect(rmsNm(reconstructor, [out], [estimates.at(-1)])).toBeLessThan(0.02 * errorNm);
});

test("completion reports a tolerance beyond float32 as a breakdown, and not as too few iterations", () => {
  const [stats] = reconstruct(system, slopes.slice(0, 1), { tolerance: 1e-15, maxIterations: 1e5 }).stats;
  expect(stats.status).toBe("breakdown");
});

test("completion keeps its warm start over a frame with no slopes", () => {
  const moving = simulate(system, 4, { frameRate: 500 }).slopes;
  const { reconstructor, estimates } = reconstruct(system, moving, { iterations: 2 });
  const broken = reconstruct(
    system,
    moving.toSpliced(
      3,
      0,
      moving[0].map(() => NaN),
    ),
    { iterations: 2 },
  ).estimates;
  expect(rmsNm(reconstructor, [broken[4]], [estimates[3]])).toBeLessThan(0.01 * errorNm);
});

test.each(FAST_METHODS)("%s recovers from a glitch in real-time mode", (method) => {
  const moving = simulate(system, 40, { frameRate: 500 }).slopes;
  const options = { method, iterations: 4 };
  const { reconstructor, estimates } = reconstruct(system, moving.with(5, moving[5].with(30, 0.01)), options);
  const undisturbed = reconstruct(system, moving, options).estimates;
  expect(rmsNm(reconstructor, estimates.slice(-1), undisturbed.slice(-1))).toBeLessThan(0.5 * errorNm);
});
