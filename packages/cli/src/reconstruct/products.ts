// The two things that can be made of the slopes, wavefronts and commands: each one's set-up, header and picture.
import type { FloatArray } from "@ao/core";
import { rounded } from "@ao/core/internal";
import type { Header } from "@ao/io";
import type { System } from "@ao/optics";
import { type Correction, type Geometry, lagOf } from "@ao/optics/internal";
import type { Reconstructor } from "@ao/tomography";
import { mergeOptions, reconstructorFor } from "@ao/tomography/internal";
import manifest from "../../package.json" with { type: "json" };
import { gainsText, type SetUp, setUpController, type Stepper, timedSetUp } from "../sequence.js";
import { settingsOf } from "../settings.js";
import { counted, listed } from "../wording.js";
import type { ReconstructOptions } from "./options.js";

const FITS_VERSION = 1;

export interface Subject {
  /** With the loop that the flags ask for. */
  readonly system: System;
  readonly geometry: Geometry;
  readonly correction: () => Correction;
}

export interface Product {
  readonly ready: SetUp<Stepper & Pick<Reconstructor, "winds">>;
  readonly header: Header;
  /** What follows its shape in the summary. */
  readonly description: string;
  /** For the JSON summary. */
  readonly facts: object;
  draw(last: FloatArray, frame: number): Promise<Uint8Array>;
}

function sharedCards({ method, removedModes }: Stepper, horizon: number): Header {
  return {
    BUNIT: "m",
    CREATOR: `ao ${manifest.version}`,
    AOFORMAT: FITS_VERSION,
    METHOD: method,
    REMOVED: removedModes.join(","),
    ...(horizon > 0 && { HORIZON: horizon }),
  };
}

const ahead = (horizon: number): string => (horizon > 0 ? `, predicted ${rounded(1e3 * horizon)} ms ahead` : "");

export function wavefronts({ system, geometry, correction }: Subject, options: ReconstructOptions): Product {
  const { settings } = mergeOptions(system, settingsOf(options));
  const isStill = settings.method === "kalman" && settings.winds === "none";
  const horizon = options.predict && !isStill ? lagOf(correction().loop, correction().loop.gain) : 0;
  const ready = timedSetUp(() => reconstructorFor({ ...geometry, horizon }, settings));
  return {
    ready,
    header: {
      ...sharedCards(ready.reconstructor, horizon),
      PITCH: geometry.corners.pitch,
      COMMENT: "Optical path, as (frames, targets, y, x) in NumPy's order.",
    },
    description: `in metres, without ${listed(ready.reconstructor.removedModes, "and")}${ahead(horizon)}`,
    facts: horizon > 0 ? { horizon } : {},
    draw: async (last, frame) => (await import("../plot/wavefronts.js")).drawTargets(geometry, last, frame),
  };
}

/** Mirrors are numbered from 1 in a header, as FITS has it. */
function mirrorCards({ mirrors }: Correction): Header {
  const cards = mirrors.flatMap(({ start, valid, size, pitch, range }, index) =>
    Object.entries({ START: start, COUNT: valid.length, SIDE: size, PITCH: pitch, ALT: range }).map(
      ([key, value]) => [`${key}${index + 1}`, value] as const,
    ),
  );
  return { NMIRRORS: mirrors.length, ...Object.fromEntries(cards) };
}

export function commands({ system, correction }: Subject, options: ReconstructOptions): Product {
  const ready = setUpController(system, settingsOf(options));
  const { loop, isSplit, mirrors } = ready.reconstructor;
  const { gain, lowOrderGain } = loop;
  const horizon = loop.predict ? lagOf(loop, gain) : 0;
  return {
    ready,
    header: {
      ...sharedCards(ready.reconstructor, horizon),
      ORDER: "mirror by mirror, valid actuators row by row (x fastest)",
      SIGN: "residual = turbulence - influence * command",
      GAIN: gain,
      ...(isSplit && { LOWGAIN: lowOrderGain }),
      ...mirrorCards(correction()),
      COMMENT: "Optical path to take out, as (frames, commands) in NumPy's order.",
    },
    description: `in metres for ${counted(mirrors.length, "mirror")}, with ${isSplit ? "split control and " : ""}${gainsText(ready.reconstructor)}${ahead(horizon)}`,
    facts: {
      gain,
      ...(isSplit && { lowOrderGain }),
      ...(horizon > 0 && { horizon }),
      isSplit,
      mirrors: mirrors.map(({ start, count }) => ({ start, count })),
    },
    draw: async (last, frame) => (await import("./plot.js")).drawCommands(correction().mirrors, last, frame),
  };
}
