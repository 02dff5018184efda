import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeArray } from "@ao/io";
import { loadSystem } from "@ao/optics";
import { ARCSEC } from "@ao/optics/internal";
import { estimateProfile, type SlopeRun } from "@ao/tomography";
import { between, exactly, noted, report, within } from "../support/report.js";

const FILES = [1, 2].map((sensor) => `ao/slopes/dasp_canary_wfs${sensor}.fits`);
const PIXEL = (2.75 / 16) * ARCSEC;
const CELLS = 7 * 7;
/** What centroids like DASP's make of its r0 of 0.1 m, by centroid-gain.py. */
const APPARENT_R0 = 0.119;
/** DASP turns a screen by minus its wind's angle and moves it along −y, so its angles run clockwise from there. */
const DASP_ZERO_DEG = 270;
const LAYERS = [
  { name: "Ground", altitude: 0, speed: 10, angle: 45 },
  { name: "High", altitude: 12_376, speed: 15, angle: 135 },
];

/** From a file of (frames, 7, 7, 2) in pixels for each sensor, to frames of (sensors, 2, 7, 7) in radians. */
function runOf(paths: readonly string[]): SlopeRun {
  const arrays = paths.map((path) => decodeArray(readFileSync(path)));
  const slopes = new Float64Array(2 * CELLS * arrays.length);
  function read(frame: number): Float64Array {
    arrays.forEach(({ data }, sensor) => {
      for (let i = 0; i < 2 * CELLS; i++) {
        slopes[(2 * sensor + (i % 2)) * CELLS + (i >> 1)] = PIXEL * data[2 * CELLS * frame + i];
      }
    });
    return slopes;
  }
  return { frames: arrays[0].shape[0], read };
}

export async function canary(): Promise<void> {
  const paths = FILES.map((name) => join(process.env.AO_DATA ?? "", name));
  if (!process.env.AO_DATA || !paths.every(existsSync)) {
    return console.log(`Skipped: set AO_DATA to a folder that holds ${FILES.join(" and ")}.\n`);
  }
  const system = await loadSystem(new URL("system.yaml", import.meta.url));
  const run = runOf(paths);
  for (const method of ["covariance", "sparse"] as const) {
    const { layers, atmosphere } = estimateProfile(system, run, { method });
    const [low, high] = [layers[0], layers[layers.length - 1]];
    report(`CANARY-like slopes from DASP, ${method} method`, [
      exactly("Layers", 2, layers.length),
      ...LAYERS.flatMap(({ name, altitude, speed, angle }, i) => {
        const found = [low, high][i];
        const towards = DASP_ZERO_DEG - angle;
        return [
          between(
            `${name} layer's altitude (m)`,
            found.altitude,
            Math.max(0, altitude - 1500),
            altitude + 1500,
            altitude,
          ),
          between(`${name} layer's fraction`, found.fraction, 0.425, 0.575, 0.5),
          within(`${name} layer's wind (m/s)`, speed, found.windSpeed ?? NaN, 0.25),
          between(`${name} layer's wind (deg)`, found.windDirectionDeg ?? NaN, towards - 3, towards + 3, towards),
          noted(`${name} layer's wind quality`, found.windQuality ?? NaN),
        ];
      }),
      within("r0 (m), at the nominal pixel scale", APPARENT_R0, atmosphere.r0, 0.05),
    ]);
  }
}
