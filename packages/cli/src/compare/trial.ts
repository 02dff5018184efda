// One method's run of the loop. It has a process to itself, so that no other's memory or compiled code is in its figures.
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { InputError } from "@ao/core";
import { rounded } from "@ao/core/internal";
import { createSimulation, type Method, type System, type TargetExposure } from "@ao/optics";
import { ConvergenceError, failureOf } from "../failure.js";
import { setUpController, startSequence, type Summary } from "../sequence.js";
import { letSignalsIn, PAUSE_EVERY_MS } from "../signals.js";
import { NM_PER_METRE } from "../wavefront.js";
import { type Winds, windsOf } from "../winds.js";

export interface Trial {
  /** Its `reconstructor` section is what is tried. */
  readonly system: System;
  readonly frames: number;
  readonly settlingFrames: number;
  readonly seed: number;
  readonly threads?: number;
  /** The first frame's, so that the controller can run before a simulation takes any memory. */
  readonly slopes: Float64Array;
}

export interface Figures extends Pick<Summary, "threads" | "setupMs" | "firstFrameMs" | "frameMs" | "notes"> {
  readonly method: Method;
  readonly errorNm: number;
  readonly uncorrectedNm: number;
  readonly strehl: number;
  readonly targets: readonly { readonly residualNm: number; readonly strehl: number }[];
  readonly memoryMb: number;
  readonly predicts: boolean;
  readonly winds?: Winds;
}

/** A method that does not suit the system is `refused`, and one that breaks down in the loop has `failed`. */
export type Outcome = { readonly figures: Figures } | { readonly refused: string } | { readonly failed: string };

/** Dead buffers and WebAssembly memories are freed by another thread, some time after a collection. */
const SWEEP_MS = 50;

async function residentBytes(): Promise<number> {
  for (let round = 0; round < 2; round++) {
    globalThis.gc?.();
    await setTimeout(SWEEP_MS);
  }
  return process.memoryUsage.rss();
}

function fieldFigures({ targets }: System, exposures: readonly TargetExposure[]) {
  const weights = exposures.map((_, i) => targets?.[i].weight ?? 1);
  const total = weights.reduce((sum, weight) => sum + weight);
  const mean = (of: (target: TargetExposure) => number): number =>
    exposures.reduce((sum, target, i) => sum + (weights[i] / total) * of(target), 0);
  return {
    errorNm: NM_PER_METRE * Math.sqrt(mean(({ residual }) => residual ** 2)),
    uncorrectedNm: NM_PER_METRE * Math.sqrt(mean(({ uncorrected }) => uncorrected ** 2)),
    strehl: mean(({ strehl }) => strehl),
    targets: exposures.map(({ residual, strehl }) => ({ residualNm: NM_PER_METRE * residual, strehl })),
  };
}

async function runTrial({ system, frames, settlingFrames, seed, threads, slopes }: Trial): Promise<Outcome> {
  const before = await residentBytes();
  let setUp;
  try {
    setUp = setUpController(system, { threads });
  } catch (error) {
    if (error instanceof InputError) return { refused: error.message };
    throw error;
  }
  const { reconstructor: controller, setupMs } = setUp;
  const commands = new Float64Array(controller.commandCount);
  controller.step(slopes, commands);
  const memoryMb = rounded(Math.max(1, ((await residentBytes()) - before) / 1e6));

  const simulation = createSimulation(system, { seed, settlingFrames });
  let frame = simulation.step();
  const reconstructor = { ...controller, step: () => controller.step(frame.slopes, commands, frame.applied) };
  const sequence = startSequence({ reconstructor, setupMs }, "the simulation", "the system's r0 and noise");
  for (let pausedAt = performance.now(); simulation.frames < frames; frame = simulation.step(commands)) {
    sequence.step(frame.slopes, commands);
    if (performance.now() - pausedAt < PAUSE_EVERY_MS) continue;
    await letSignalsIn();
    pausedAt = performance.now();
  }
  const field = fieldFigures(system, simulation.exposure());
  if (!Number.isFinite(field.errorNm)) throw new ConvergenceError("The loop diverged.");
  const { firstFrameMs, frameMs, notes } = sequence.summary();
  const { method } = controller;
  return {
    figures: {
      method,
      threads: controller.threads,
      ...field,
      frameMs,
      firstFrameMs,
      setupMs: rounded(setupMs),
      memoryMb,
      predicts: controller.loop.predict,
      winds: windsOf(controller),
      notes,
    },
  };
}

/** Takes a trial from the parent process, and answers with its outcome. It ends when the parent does. */
export async function serveTrial(): Promise<void> {
  if (!process.send) throw new InputError('This command only serves "ao compare"; run that instead.');
  process.once("disconnect", () => process.exit());
  const asked = once(process, "message");
  process.send("ready");
  const [trial] = (await asked) as [Trial];
  process.send(await runTrial(trial).catch((error: unknown): Outcome => ({ failed: failureOf(error).message })));
}
