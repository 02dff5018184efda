import { createRandom, type NdArray, type Random } from "@ao/core";
import { checkOptions, checkPositive } from "@ao/core/internal";
import { coneFactor, geometryOf, gridIndices, type Grid, noiseShape, type SensorGeometry } from "./geometry.js";
import { wavefrontWriter } from "./modes.js";
import type { Pair, System } from "./system.js";
import { drawScreen, type Reading } from "./wave-screen.js";

/** The options of {@link frozenFlow}. */
export interface FrozenFlowOptions {
  /** Chooses the turbulence and the noise; 0 by default. */
  seed?: number;
  /** Frames per second; 500 by default. */
  frameRate?: number;
}

/** What the sensors measure at one instant, and what a perfect reconstructor would answer. */
export interface SimulatedFrame {
  /** Noisy slopes in radians, packed: sensor by sensor, valid x row by row, then valid y. */
  readonly slopes: Float64Array;
  /** The true optical path in metres, (targets, n + 1, n + 1), without piston and the modes that no sensor measures. */
  readonly wavefront: NdArray;
}

/** An endless source of frames. */
export interface FrozenFlow {
  /** The next frame, in new arrays. */
  next(): SimulatedFrame;
}

function addNoise(sensor: SensorGeometry, random: Random, slopes: Float64Array): void {
  const count = sensor.valid.length;
  for (let k = 0; k < count; k++) {
    const [xx, xy, yy] = noiseShape(sensor, k);
    const x = sensor.noise * Math.sqrt(xx) * random.normal();
    const independent = sensor.noise * Math.sqrt(yy - (xy * xy) / xx) * random.normal();
    slopes[sensor.packedStart + k] += x;
    slopes[sensor.packedStart + count + k] += (xy / xx) * x + independent;
  }
}

/** Simulates a system's sensors under von Kármán layers that move rigidly with their winds. */
export function frozenFlow(system: System, options: FrozenFlowOptions = {}): FrozenFlow {
  checkOptions(options, ["seed", "frameRate"]);
  const { seed = 0, frameRate = 500 } = options;
  checkPositive("frameRate", frameRate);
  const geometry = geometryOf(system);
  const { layers, sensors, targets, corners } = geometry;
  const random = createRandom(seed);
  const screens = layers.map(({ fraction }) => drawScreen(geometry, fraction, random));
  const indices = gridIndices(geometry);
  const writeWavefront = wavefrontWriter(geometry);
  let frame = 0;

  /** Adds up the layers along a beam, into the start of `sum`. */
  function look(grid: Grid | SensorGeometry, direction: Pair, readings: [Reading, Reading], sum: Float64Array): void {
    layers.forEach((layer, index) => {
      const [x, y] = readings.map((reading, axis) => ({
        reading,
        cone: "range" in grid ? coneFactor(grid, layer) : 1,
        offset: layer.range * direction[axis] - (layer.wind[axis] * frame) / frameRate,
      }));
      screens[index](grid, x, y, sum.subarray(0, grid.size ** 2));
    });
  }

  return {
    next() {
      const grids = new Float64Array(geometry.gridSlopeCount);
      for (const sensor of sensors) {
        look(sensor, sensor.direction, ["slope", "mean"], grids.subarray(sensor.gridStart));
        look(sensor, sensor.direction, ["mean", "slope"], grids.subarray(sensor.gridStart + sensor.size ** 2));
      }
      const slopes = Float64Array.from(indices, (index) => grids[index]);
      for (const sensor of sensors) addNoise(sensor, random, slopes);

      const phase = new Float64Array(targets.length * corners.size ** 2);
      targets.forEach((target, i) => look(corners, target, ["point", "point"], phase.subarray(i * corners.size ** 2)));
      const data = new Float64Array(phase.length);
      writeWavefront(phase, data);
      frame++;
      return { slopes, wavefront: { data, shape: [targets.length, corners.size, corners.size] } };
    },
  };
}
