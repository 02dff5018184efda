import type { FloatArray } from "@ao/core";
import { difference, rounded } from "@ao/core/internal";
import { createArrayWriter } from "@ao/io";
import { frozenFlow, parseSystem, type System } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import { type Sink, writeTogether } from "../files/output.js";
import { drawComparison } from "../plot/wavefronts.js";
import { type SetUp, setUp, startSequence, type Summary, timingRows } from "../sequence.js";
import { printJson, printLines, showProgress, tell } from "../terminal.js";
import { rmsNm } from "../wavefront.js";
import { commandLine, counted, listed, table } from "../wording.js";
import type { DemoOptions } from "./command.js";
import { prepareFolder } from "./folder.js";
import { SYSTEM_FILE } from "./system.js";

interface Frame {
  readonly slopes: Float32Array;
  readonly truth: FloatArray;
  readonly estimate: Float64Array;
}

const FILE_NAMES = ["system.yaml", "slopes.npy", "wavefront.npy"];
const FRAMES = 48;
const FRAME_RATE = 500;
/** Passes over the frames that are not timed, while the JavaScript engine compiles. */
const WARM_UP_PASSES = 2;

function simulate(system: System): Frame[] {
  const flow = frozenFlow(system, { frameRate: FRAME_RATE });
  return Array.from({ length: FRAMES }, (_, frame) => {
    showProgress(`Simulating frame ${frame} of ${FRAMES}`);
    const { slopes, wavefront } = flow.next();
    const truth = wavefront.data;
    return { slopes: new Float32Array(slopes), truth, estimate: new Float64Array(truth.length) };
  });
}

function reconstructAll(ready: SetUp, frames: readonly Frame[]): Summary {
  const sequence = startSequence(ready, "the simulation");
  for (const { slopes, estimate } of frames) sequence.step(slopes, estimate);
  return sequence.summary();
}

function writeNpy(sink: Sink, frames: readonly FloatArray[], shape: readonly number[]): void {
  const dtype = frames[0] instanceof Float32Array ? "float32" : "float64";
  const writer = createArrayWriter(sink, { format: "npy", dtype, shape });
  for (const frame of frames) writer.write(frame);
  writer.finish();
}

export async function demo(options: DemoOptions): Promise<void> {
  const folder = prepareFolder(options.output, FILE_NAMES, "wavefront.png", options.plot);
  const files = { system: folder.files[0], slopes: folder.files[1], wavefront: folder.files[2], plot: folder.picture };
  const system = parseSystem(SYSTEM_FILE);
  const geometry = geometryOf(system);
  const { corners, diameter, sensors } = geometry;
  const frames = simulate(system);

  const ready = setUp(system, { threads: options.threads });
  for (const note of ready.reconstructor.notes) tell(`note: ${note}`);
  showProgress("Reconstructing…");
  for (let pass = 0; pass < WARM_UP_PASSES; pass++) reconstructAll(ready, frames);
  const summary = reconstructAll(ready, frames);

  showProgress("Drawing…");
  const last = frames[FRAMES - 1];
  const picture = await drawComparison(geometry, last.truth, last.estimate, FRAMES - 1);
  const slopes = frames.map((frame) => frame.slopes);
  const estimates = frames.map((frame) => frame.estimate);
  await writeTogether((open) => {
    open(files.system)(Buffer.from(SYSTEM_FILE));
    writeNpy(open(files.slopes), slopes, [FRAMES, summary.slopes]);
    writeNpy(open(files.wavefront), estimates, summary.outputShape);
    open(files.plot)(picture);
  });

  const overFrames = (wavefrontOf: (frame: Frame) => FloatArray): number =>
    rounded(Math.hypot(...frames.map((frame) => rmsNm(corners, wavefrontOf(frame)))) / Math.sqrt(FRAMES));
  const turbulenceNm = overFrames(({ truth }) => truth);
  const errorNm = overFrames(({ truth, estimate }) => difference(truth, estimate));
  const warmUpFrames = WARM_UP_PASSES * FRAMES;
  const names = Object.fromEntries(Object.entries(files).map(([role, { name }]) => [role, name]));
  const command = commandLine("reconstruct", [names.system, names.slopes], names.wavefront);
  if (options.json) return printJson({ ...summary, turbulenceNm, errorNm, warmUpFrames, files: names, command });

  const lasers = `${counted(sensors.length, "laser star")} with ${sensors[0].size}x${sensors[0].size} subapertures`;
  printLines([
    `Simulated ${FRAMES} frames of ${counted(summary.slopes, "slope")} at ${FRAME_RATE} Hz: ${diameter} m, ${lasers}.`,
    ...table([
      ["Turbulence", `${turbulenceNm} nm rms, without ${listed(summary.removedModes, "and")}`],
      ["Residual error", `${errorNm} nm rms`],
      ...timingRows(summary),
      ["", `(back to back, after a warm-up of ${warmUpFrames} frames that is left out)`],
      ["Picture", names.plot],
    ]),
    "To repeat the reconstruction from the files:",
    `  ${command}`,
  ]);
}
