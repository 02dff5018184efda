import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { decodeArray } from "@ao/io";
import { frozenFlow, loadSystem } from "@ao/optics";
import { Matrix, solve } from "ml-matrix";
import { createTomography } from "../src/index.js";

export const METHODS = ["dense", "toeplitz", "completion", "sparse"];
export const FAST_METHODS = ["toeplitz", "completion"];

export const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));

export function readFrames(file) {
  const { data, shape } = decodeArray(readFileSync(file));
  const length = data.length / shape[0];
  return Array.from({ length: shape[0] }, (_, i) => Float64Array.from(data.subarray(i * length, (i + 1) * length)));
}

export async function loadCase(folder) {
  return {
    system: await loadSystem(join(folder, "system.yaml")),
    slopes: readFrames(join(folder, "slopes.npy")),
    facts: JSON.parse(readFileSync(join(folder, "facts.json"), "utf8")),
  };
}

/** A small system with no symmetry. `change` gives each sensor's other keys from its index. */
export function lopsided(change = () => ({}), rest = {}) {
  const directions = [
    [17, 4],
    [-8, 13],
    [-3, -19],
  ];
  return {
    telescope: { diameter: 5, obscuration: 0.2, zenithDeg: 20 },
    atmosphere: {
      r0: 0.14,
      outerScale: 22,
      layers: [
        { altitude: 200, fraction: 0.6, windSpeed: 9, windDirectionDeg: 20 },
        { altitude: 4000, fraction: 0.25, windSpeed: 14, windDirectionDeg: 250 },
        { altitude: 11000, fraction: 0.15, windSpeed: 25, windDirectionDeg: 100 },
      ],
    },
    sensors: directions.map((directionArcsec, i) => ({
      subapertures: 11,
      directionArcsec,
      altitude: 90000,
      noiseArcsec: 0.05,
      ...change(i),
    })),
    targets: [{ directionArcsec: [4, -2] }],
    ...rest,
  };
}

/** Frames a second apart, unless the rate says otherwise. */
export function simulate(system, count, options = {}) {
  const sky = frozenFlow(system, { seed: 3, frameRate: 1, ...options });
  const frames = Array.from({ length: count }, () => sky.next());
  return { slopes: frames.map(({ slopes }) => slopes), truth: frames.map(({ wavefront }) => wavefront.data) };
}

export const reconstruct = (system, frames, options) => runFrames(createTomography(system, options), frames);

export function runFrames(reconstructor, frames) {
  const stats = [];
  const estimates = frames.map((slopes) => {
    const out = new Float64Array(reconstructor.outputLength).fill(NaN);
    stats.push({ ...reconstructor.step(slopes, out) });
    return out;
  });
  return { reconstructor, estimates, stats };
}

const MODES = { piston: () => 1, tip: (x) => x, tilt: (x, y) => y, focus: (x, y) => x * x + y * y };

/** The rms difference in nm over frames and one target's valid corners, less a least-squares fit of `modes`. */
export function rmsNm(
  { validCorners: { data: validCorners }, outputShape: [, size] },
  frames,
  others,
  { modes = [], target = 0 } = {},
) {
  const valid = [...validCorners.keys()].filter((index) => validCorners[index]);
  const at = (index) => target * size * size + index;
  const difference = new Matrix(
    valid.map((index) => frames.map((frame, i) => frame[at(index)] - others[i][at(index)])),
  );
  if (modes.length > 0) {
    const centred = (position) => position / (size - 1) - 0.5;
    const valuesAt = (index) =>
      modes.map((mode) => MODES[mode](centred(index % size), centred(Math.floor(index / size))));
    const basis = new Matrix(valid.map(valuesAt));
    difference.sub(basis.mmul(solve(basis, difference)));
  }
  return (1e9 * difference.norm()) / Math.sqrt(difference.size);
}
