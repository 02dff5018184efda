import { createRandom, InputError } from "@ao/core";
import { addScaled, checkBoolean, checkFiniteVector, checkInteger, checkOptions } from "@ao/core/internal";
import { type Correction, correctionOf } from "../correction.js";
import type { Geometry } from "../geometry.js";
import { truthOf } from "../geometry-of.js";
import { interactionMatrix } from "../mirror/interaction.js";
import { seenBy } from "../mirror/path.js";
import { orthonormalise, removeComponents, slopeModes } from "../modes.js";
import type { System } from "../system.js";
import { createAperture } from "./aperture.js";
import type { Simulation, SimulationOptions } from "./api.js";
import { createDelayLine } from "./delay-line.js";
import { loadKernels } from "./kernels.js";
import { createNoise, createSensors } from "./sensors.js";
import { createSky, DEFAULT_SAMPLES } from "./sky.js";
import { createTargets } from "./targets.js";

/** The filter's memory of flat mirrors falls by a factor of e, or more, in every 1 / gain frames. */
const SETTLING_TIMES = 10;

export const settlingFramesOf = ({ delay, gain, lowOrderGain }: Correction["loop"]): number =>
  Math.ceil(delay + SETTLING_TIMES / Math.min(gain, lowOrderGain));

/** Makes a function that takes out of `slopes` the modes that each sensor does not measure. */
function modeRemover({ sensors }: Geometry, slopes: Float64Array): () => void {
  const parts = sensors.map((sensor) => ({
    own: slopes.subarray(sensor.packedStart, sensor.packedStart + 2 * sensor.valid.length),
    modes: orthonormalise(slopeModes(sensor)),
  }));
  return () => {
    for (const { own, modes } of parts) removeComponents(own, modes);
  };
}

/**
 * Simulates a system's sensors, mirrors and targets under the sky that it takes as true. The layers are endless von
 * Kármán screens that move with their winds. A controller closes the loop, from each frame's slopes to the next `step`.
 */
export function createSimulation(system: System, options: SimulationOptions = {}): Simulation {
  checkOptions(options, ["seed", "psf", "settlingFrames"]);
  const geometry = truthOf(system);
  const correction = correctionOf(system, geometry);
  const { loop, commandCount } = correction;
  const { seed = 0, psf = false, settlingFrames = settlingFramesOf(loop) } = options;
  checkBoolean("psf", psf);
  checkInteger("settlingFrames", settlingFrames, 0);
  const random = createRandom(seed);
  const samples = system.truth?.samples ?? DEFAULT_SAMPLES;

  const kernels = loadKernels();
  const sensors = createSensors(kernels, geometry);
  const targets = createTargets(kernels, geometry, correction, createAperture(kernels, geometry, samples), psf);
  const addNoise = createNoise(kernels, geometry, random);
  const beams = [...sensors, ...targets].map(({ beam }) => beam);
  const lookAt = createSky(kernels, geometry, beams, random, samples);
  const interaction = loop.closed ? interactionMatrix(seenBy(correction), geometry) : undefined;
  const delay = createDelayLine(loop.delay, commandCount);

  const frame = {
    slopes: new Float64Array(geometry.slopeCount),
    applied: new Float64Array(commandCount),
    residual: new Float64Array(targets.length),
    strehl: new Float64Array(targets.length),
  };
  const { slopes, applied } = frame;
  const mirrorSlopes = new Float64Array(slopes.length);
  const removeModes = modeRemover(geometry, slopes);
  let frames = 0;

  function checkHasRun(what: string, least: number): void {
    if (frames < least)
      throw new InputError(`${what} was asked for after ${frames} frames, expected ${least} or more.`);
  }

  return {
    slopeCount: slopes.length,
    commandCount,
    settlingFrames,
    removedModes: ["piston", ...geometry.unseenModes],
    get frames() {
      return frames;
    },
    step(commands) {
      if (commands !== undefined) checkFiniteVector("commands", commands, commandCount);
      delay(commands, applied);
      lookAt(frames / loop.frameRate);
      for (const sensor of sensors) sensor.measure(slopes);
      if (interaction) {
        interaction.apply(applied, mirrorSlopes);
        addScaled(slopes, -1, mirrorSlopes);
      }
      addNoise(frames, slopes);
      removeModes();
      for (let i = 0; i < targets.length; i++) {
        targets[i].observe(applied, frames >= settlingFrames);
        frame.residual[i] = targets[i].latest.residual;
        frame.strehl[i] = targets[i].latest.strehl;
      }
      frames++;
      return frame;
    },
    wavefront(target = 0) {
      checkInteger("target", target, 0);
      if (target >= targets.length) throw new InputError(`target is ${target}, expected less than ${targets.length}.`);
      checkHasRun("A wavefront", 1);
      return targets[target].wavefront();
    },
    exposure() {
      checkHasRun("The exposure", settlingFrames + 1);
      return targets.map((target) => target.exposure(frames - settlingFrames));
    },
  };
}
