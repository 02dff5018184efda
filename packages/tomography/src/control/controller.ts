// Pseudo-open-loop control with split tomography (Ono et al. 2018, §4).
import { type FloatArray, InputError, type NdArray } from "@ao/core";
import { checkFloatArray, checkLength } from "@ao/core/internal";
import type { LoopSettings, Method, Mode, System } from "@ao/optics";
import type { MirrorGeometry } from "@ao/optics/internal";
import type { Report, WindEstimate } from "../engine.js";
import type { FrameStats } from "../reconstructor.js";
import { LARGEST_SLOPE, slopeTooLarge } from "../slopes.js";
import { type Design, designOf } from "./design.js";
import { openLoop, partOf } from "./frames.js";
import { gapFiller } from "./low-order.js";
import type { ControllerOptions } from "./options.js";

/** Where a mirror's commands are in a frame of them. */
export interface MirrorLayout {
  /** The index of its first command. */
  readonly start: number;
  /** How many it has: one for each valid actuator, row by row. */
  readonly count: number;
  /** 1 at each valid actuator `[y, x]`, along the mirror's own axes, and 0 elsewhere. */
  readonly validActuators: NdArray<Uint8Array>;
}

/** Turns frames of slopes into the mirrors' commands. */
export interface Controller {
  /** The method that makes the estimate. */
  readonly method: Method;
  /** How many threads a frame uses. */
  readonly threads: number;
  /** The length of a packed frame of all the sensors' slopes. */
  readonly slopeCount: number;
  /** The length of a frame of commands. */
  readonly commandCount: number;
  /** In the system's order. */
  readonly mirrors: readonly MirrorLayout[];
  /** The loop's settings as they are used. */
  readonly loop: Readonly<Required<LoopSettings>>;
  /** Whether low-order stars have a loop of their own. */
  readonly isSplit: boolean;
  /** The modes that no sensor measures, and that the mirrors therefore do not correct. */
  readonly removedModes: readonly ("piston" | Mode)[];
  /** Sentences on anything that was assumed beyond the system as given. */
  readonly notes: readonly string[];
  /**
   * Writes to `commands` the optical path, in metres, that the mirrors should take out, filtered with the loop's gains.
   * `slopes` is in radians, packed or as whole grids; a NaN is a dropped measurement, and a loop that gets no slope at
   * all holds its commands, but for the `kalman` method's, which goes on with its prediction.
   * `applied` is what was on the mirrors while the slopes were taken, and may be the same array
   * as `commands`; without it the slopes are open-loop. It allocates nothing, and the next call overwrites the stats.
   */
  step(slopes: FloatArray, commands: FloatArray, applied?: FloatArray): FrameStats;
  /** The winds that the `kalman` method is using now, from the lowest layer up. The others throw an `InputError`. */
  winds(): WindEstimate[];
  /** Forgets the earlier frames, so that the filters start again from flat mirrors. */
  reset(): void;
}

function layoutOf({ start, size, valid }: MirrorGeometry): MirrorLayout {
  const data = new Uint8Array(size * size);
  for (const index of valid) data[index] = 1;
  return { start, count: valid.length, validActuators: { data, shape: [size, size] } };
}

/** state ← (1 − gain) state + gain · latest. */
function filter(state: Float64Array, latest: Float64Array, gain: number): void {
  for (let i = 0; i < state.length; i++) state[i] += gain * (latest[i] - state[i]);
}

/** The low-order loop. Its filter acts on the innovation, which has fewer values than the commands that it gives. */
function lowOrderLoop({ select, predicted, shapes, covariance }: NonNullable<Design["low"]>, gain: number) {
  const [innovation, expected, state] = [0, 1, 2].map(() => new Float64Array(select.rows));
  const fillGaps = gapFiller(covariance);
  return {
    /** Takes in a frame, and tells whether its slopes are within reason. */
    read(open: Float64Array): boolean {
      select.apply(open, innovation);
      for (let i = 0; i < innovation.length; i++) {
        if (Math.abs(innovation[i]) > LARGEST_SLOPE && Number.isFinite(innovation[i])) return false;
      }
      return true;
    },
    expect: (phase: Float64Array): void => predicted.apply(phase, expected),
    /** Writes this loop's commands, and returns how many of its slopes were dropped. */
    step(commands: Float64Array): number {
      for (let i = 0; i < innovation.length; i++) innovation[i] -= expected[i];
      const dropped = fillGaps(innovation);
      if (dropped < innovation.length) filter(state, innovation, gain);
      shapes.apply(state, commands);
      return dropped;
    },
    reset(): void {
      expected.fill(0);
      state.fill(0);
    },
  };
}

/** Sets up the controller that takes a system's slopes, in open or closed loop, to its mirrors' commands. */
export function createController(system: System, options: ControllerOptions = {}): Controller {
  const { geometry, correction, interaction, high, low, notes } = designOf(system, options);
  const { commandCount, loop } = correction;
  const { estimator, fit } = high;
  const frame = new Float64Array(geometry.slopeCount);
  const readFrame = openLoop(geometry, interaction(), loop.closed, frame);
  const lowLoop = low && lowOrderLoop(low, loop.lowOrderGain);
  const highSlopes = partOf(frame, geometry, high.sensors);
  const phase = new Float64Array(estimator.outputLength);
  const [latest, state, lowCommands] = [0, 1, 2].map(() => new Float64Array(commandCount));
  const report: Report = { status: "converged", iterations: 0, residual: NaN, dropped: 0 };

  function estimate(slopes: FloatArray, applied?: FloatArray): FrameStats {
    if (!lowLoop && applied === undefined) return estimator.step(slopes, phase);
    readFrame(slopes, applied);
    if (lowLoop && !lowLoop.read(frame)) throw slopeTooLarge(geometry, frame);
    try {
      return estimator.step(highSlopes(), phase);
    } catch (error) {
      // The estimator counts among its own slopes.
      throw error instanceof InputError ? slopeTooLarge(geometry, frame) : error;
    }
  }

  return {
    method: estimator.method,
    threads: estimator.threads,
    slopeCount: geometry.slopeCount,
    commandCount,
    mirrors: correction.mirrors.map(layoutOf),
    loop: { ...loop },
    isSplit: low !== undefined,
    removedModes: ["piston", ...geometry.unseenModes],
    notes,
    step(slopes, commands, applied) {
      checkFloatArray("commands", commands);
      checkLength("commands", commands, commandCount);
      const stats = estimate(slopes, applied);
      if (stats.dropped < estimator.slopeCount || estimator.method === "kalman") {
        fit.apply(phase, latest);
        filter(state, latest, loop.gain);
        lowLoop?.expect(phase);
      }
      report.status = stats.status;
      report.iterations = stats.iterations;
      report.residual = stats.residual;
      report.dropped = stats.dropped + (lowLoop?.step(lowCommands) ?? 0);
      for (let i = 0; i < commandCount; i++) commands[i] = state[i] + lowCommands[i];
      return report;
    },
    winds: () => estimator.winds(),
    reset() {
      estimator.reset();
      lowLoop?.reset();
      state.fill(0);
    },
  };
}
