// The files that a simulation writes: its telemetry and its PSFs.
import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { type NdArray, ResourceError } from "@ao/core";
import { concatenated } from "@ao/core/internal";
import { type ArrayVariable, formatOf, type Header, type Value, writeVariables } from "@ao/io";
import { writingSteps } from "@ao/io/internal";
import type { PointSpreadFunction } from "@ao/optics";
import manifest from "../../package.json" with { type: "json" };
import { attempt, type Output, type Sink, temporaryBeside } from "../files/output.js";
import type { Loop, LoopFrame } from "./loop.js";
import type { TargetResult } from "./report.js";

const VERSION = 1;
const STAMP = { CREATOR: `ao ${manifest.version}`, AOFORMAT: VERSION };
const VERSION_ARRAY = { data: Int32Array.of(VERSION), shape: [1] };

/** An array for the writer, which reads nothing of a variable but its description and its chunks. */
function variable(
  shape: readonly number[],
  dtype: "float32" | "float64",
  header: Header,
  chunks: () => Iterable<Float64Array>,
): Value {
  return { kind: "array", name: "", shape, dtype, complex: false, header, chunks } as ArrayVariable;
}

/** Frames that wait on the disk for their turn in a file. It has no name there, so nothing can leave it behind. */
function createSpool({ name, path }: Output, length: number) {
  const temporary = temporaryBeside(path);
  const descriptor = attempt(name, ResourceError, () => openSync(temporary, "wx+"));
  rmSync(temporary);
  const row = new Float32Array(length);
  return {
    add(values: Float64Array): void {
      row.set(values);
      attempt(name, ResourceError, () => writeFileSync(descriptor, row));
    },
    *replay(): Iterable<Float64Array> {
      const values = new Float64Array(length);
      const read = (at: number): number =>
        attempt(name, ResourceError, () => readSync(descriptor, row, 0, row.byteLength, at));
      for (let at = 0; read(at) === row.byteLength; at += row.byteLength) {
        values.set(row);
        yield values;
      }
    },
    close: (): void => closeSync(descriptor),
  };
}

/** Writes the frames that `next` gives, in small steps. A file's arrays follow one another, so the commands wait. */
export function* writeTelemetry(
  output: Output,
  sink: Sink,
  { controller, frames }: Loop,
  next: () => LoopFrame,
): Iterable<unknown> {
  const { slopeCount, commandCount, loop, method } = controller;
  // An open loop's slopes never met the mirrors, and a reader would add whatever it found as `applied`.
  const names = loop.closed ? (["applied", "commands"] as const) : (["commands"] as const);
  const spools = names.map(() => createSpool(output, commandCount));
  function* slopes(): Iterable<Float64Array> {
    for (let count = 0; count < frames; count++) {
      const frame = next();
      names.forEach((name, i) => spools[i].add(frame[name]));
      yield frame.slopes;
    }
  }
  const header = {
    BUNIT: "rad",
    ...STAMP,
    METHOD: method,
    LOOP: loop.closed ? "closed" : "open",
    RATE: loop.frameRate,
    DELAY: loop.delay,
    COMMENT: "Sensor by sensor: valid x row by row, then valid y.",
  };
  const commands = (i: number): Value =>
    variable([frames, commandCount], "float32", { BUNIT: "m" }, () => spools[i].replay());
  const variables = new Map([
    ["slopes", variable([frames, slopeCount], "float32", header, slopes)],
    ...names.map((name, i) => [name, commands(i)] as const),
    ["version", VERSION_ARRAY],
  ]);
  try {
    yield* writingSteps(sink, variables, { format: formatOf(output.name) });
  } finally {
    for (const spool of spools) spool.close();
  }
}

/** The keywords with which an image viewer shows angles. They need one pixel size for all the images. */
function angleKeywords(psfs: readonly PointSpreadFunction[]): Header {
  const [{ shape, pixelArcsec }] = psfs;
  if (psfs.some((psf) => psf.pixelArcsec !== pixelArcsec)) return {};
  const keywords = { CUNIT: "arcsec", CRPIX: shape[0] / 2 + 1, CRVAL: 0, CDELT: pixelArcsec };
  return Object.fromEntries(
    [1, 2].flatMap((axis) => Object.entries(keywords).map(([key, value]) => [`${key}${axis}`, value])),
  );
}

export function writePsfs(output: Output, sink: Sink, targets: readonly TargetResult[]): void {
  const psfs = targets.flatMap(({ psf }) => psf ?? []);
  const header = { ...STAMP, ...angleKeywords(psfs), COMMENT: "As (targets, y, x). A perfect image has a peak of 1." };
  const psf = variable([psfs.length, ...psfs[0].shape], "float64", header, () => psfs.map(({ data }) => data));
  const list = (values: number[]): NdArray => ({ data: Float64Array.from(values), shape: [values.length] });
  const others = {
    pixelArcsec: list(psfs.map(({ pixelArcsec }) => pixelArcsec)),
    wavelength: list(targets.map(({ wavelength }) => wavelength)),
    directionArcsec: { data: concatenated(targets.map((target) => target.directionArcsec)), shape: [psfs.length, 2] },
    version: VERSION_ARRAY,
  };
  const format = formatOf(output.name);
  writeVariables(sink, { psf, ...(format !== "npy" && others) }, { format });
}
