// A simulation and its controller, joined. Each frame is timed, and checked for divergence.
import { rounded } from "@ao/core/internal";
import { createSimulation, type Simulation, type SimulationFrame, type System } from "@ao/optics";
import { correctionOf, type Geometry, geometryOf, settlingFramesOf, truthOf } from "@ao/optics/internal";
import { filterSettlingFrames, mergeOptions } from "@ao/tomography/internal";
import type { tomography } from "@ao/toolkit";
import { ConvergenceError } from "../failure.js";
import { Histogram } from "../histogram.js";
import { checkSettlingFrames } from "../loop-flags.js";
import { setUpController, startSequence, type Summary } from "../sequence.js";
import { NM_PER_METRE } from "../wavefront.js";
import { grouped } from "../wording.js";

export interface LoopOptions {
  readonly frames?: number;
  readonly settlingFrames?: number;
  readonly seed?: number;
  readonly hasPsf: boolean;
  readonly settings: tomography.ReconstructorOptions;
}

export interface LoopFrame extends SimulationFrame {
  /** The controller's answer to these slopes. */
  readonly commands: Float64Array;
}

export interface Loop {
  readonly simulation: Simulation;
  readonly controller: tomography.Controller;
  /** How many frames are to be run. */
  readonly frames: number;
  /** How many frames the loop takes to settle, however many are left out. */
  readonly settlingNeeded: number;
  /** The next frame, whose arrays the one after overwrites. */
  step(): LoopFrame;
  /** The controller's effort, with the times of the whole loop. */
  summary(): Summary;
}

/** A residual this many times the rms of uncorrected turbulence is no longer a matter of luck. */
const DIVERGED = 10;

const MOST_FRAMES = 10_000;

/**
 * A large system averages over more of the sky in each frame, and takes longer over it. A slow loop runs on, until at
 * most a quarter of its frames go on settling.
 */
function defaultFrames(slopes: number, settling: number): number {
  const usual = slopes <= 2000 ? 4000 : slopes <= 5000 ? 1000 : 250;
  return Math.max(usual, Math.min(4 * settling, MOST_FRAMES));
}

/** More than the rms that flat mirrors leave on average, under any of these skies. */
function turbulenceRms(skies: readonly Geometry[]): number {
  const structure = skies.map(({ turbulence, diameter }) => turbulence.structureFunction(diameter));
  return Math.sqrt(Math.max(...structure) / 2);
}

function divergence(frame: number, target: number, residual: number): ConvergenceError {
  const found = `the error of target ${target} is ${grouped(Math.round(rounded(NM_PER_METRE * residual)))} nm`;
  const advice = "lower --gain, give more --iterations, or raise the sensors' noise or fit.regularization";
  return new ConvergenceError(
    `The loop diverged in frame ${frame}: ${found}, over ${DIVERGED} times the turbulence's; ${advice}.`,
    { divergedFrame: frame },
  );
}

export function startLoop(system: System, { seed, hasPsf, settings, ...given }: LoopOptions): Loop {
  const start = performance.now();
  const model = geometryOf(system);
  const filterFrames = filterSettlingFrames(mergeOptions(system, settings).settings, model);
  const settlingNeeded = settlingFramesOf(correctionOf(system, model).loop) + filterFrames;
  const { frames = defaultFrames(model.slopeCount, given.settlingFrames ?? settlingNeeded) } = given;
  const { settlingFrames = Math.min(settlingNeeded, Math.floor(frames / 2)) } = given;
  checkSettlingFrames(settlingFrames, frames);
  const { reconstructor: controller } = setUpController(system, settings);
  const simulation = createSimulation(system, { seed, psf: hasPsf, settlingFrames });
  const limit = DIVERGED * turbulenceRms([model, truthOf(system)]);
  const commands = new Float64Array(controller.commandCount);
  let frame: SimulationFrame;
  const reconstructor = { ...controller, step: () => controller.step(frame.slopes, commands, frame.applied) };
  const setupMs = performance.now() - start;
  const sequence = startSequence({ reconstructor, setupMs }, "the simulation", "the system's r0 and noise");
  const laterMs = new Histogram();
  let firstMs = NaN;

  return {
    simulation,
    controller,
    frames,
    settlingNeeded,
    step() {
      const began = performance.now();
      frame = simulation.step(commands);
      const target = frame.residual.findIndex((residual) => !(residual <= limit));
      if (target >= 0) throw divergence(simulation.frames - 1, target, frame.residual[target]);
      sequence.step(frame.slopes, commands);
      if (simulation.frames === 1) firstMs = performance.now() - began;
      else laterMs.add(performance.now() - began);
      return { ...frame, commands };
    },
    summary() {
      const [median, p99] = [0.5, 0.99].map((share) => rounded(frames > 1 ? laterMs.quantile(share) : firstMs));
      return { ...sequence.summary(), firstFrameMs: rounded(firstMs), frameMs: { median, p99 } };
    },
  };
}
