import { createRandom, type NdArray } from "@ao/core";
import { checkOptions, checkPositive, concatenated } from "@ao/core/internal";
import { geometryOf } from "./geometry-of.js";
import { wavefrontWriter } from "./modes.js";
import { createSheet, loadKernels, readSheet } from "./simulation/kernels.js";
import { createNoise, createSensors } from "./simulation/sensors.js";
import { createSky, targetBeam } from "./simulation/sky.js";
import type { System } from "./system.js";

/** The options of {@link frozenFlow}. */
export interface FrozenFlowOptions {
  /** Chooses the turbulence and the noise; 0 by default. */
  seed?: number;
  /** Frames per second; by default the loop's, or else 500. */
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

/**
 * Open-loop frames for trying a reconstructor: the slopes of a system's sensors under its `atmosphere`, with the
 * wavefronts that it should find. {@link createSimulation} adds the mirrors and the loop.
 */
export function frozenFlow(system: System, options: FrozenFlowOptions = {}): FrozenFlow {
  checkOptions(options, ["seed", "frameRate"]);
  const geometry = geometryOf(system);
  const { seed = 0, frameRate = system.loop?.frameRate ?? 500 } = options;
  checkPositive("frameRate", frameRate);
  const { targets, corners } = geometry;
  const random = createRandom(seed);
  const kernels = loadKernels();
  const sensors = createSensors(kernels, geometry);
  const paths = targets.map(() => createSheet(kernels, corners.size, corners.size));
  const addNoise = createNoise(kernels, geometry, random);
  const beams = [...sensors.map(({ beam }) => beam), ...paths.map((path, i) => targetBeam(corners, targets[i], path))];
  const lookAt = createSky(kernels, geometry, beams, random);
  const writeWavefront = wavefrontWriter(geometry);
  let frame = 0;

  return {
    next() {
      lookAt(frame / frameRate);
      const slopes = new Float64Array(geometry.slopeCount);
      for (const sensor of sensors) sensor.measure(slopes);
      addNoise(frame++, slopes);
      const phase = concatenated(paths.map(readSheet));
      const data = new Float64Array(phase.length);
      writeWavefront(phase, data);
      return { slopes, wavefront: { data, shape: [targets.length, corners.size, corners.size] } };
    },
  };
}
