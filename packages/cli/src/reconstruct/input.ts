// The frames that are reconstructed: the slopes as they are, or with the mirrors' part put back.
import { InputError } from "@ao/core";
import { interactionMatrix, seenBy } from "@ao/optics/internal";
import { openLoop } from "@ao/tomography/internal";
import { openApplied } from "../slopes/applied.js";
import { slopeWarnings } from "../slopes/checks.js";
import { type FrameReader, openSlopes } from "../slopes/source.js";
import { telemetryNames } from "../slopes/telemetry.js";
import type { ReconstructOptions } from "./options.js";
import type { Subject } from "./products.js";

export interface Input {
  /** The files of slopes, for messages. */
  readonly name: string;
  readonly frames: number;
  /** The file of applied commands, if the slopes are closed-loop. */
  readonly applied?: string;
  /** Open-loop slopes. */
  readonly read: FrameReader;
  readonly notes: readonly string[];
  /** Looks at the first frames for signs that they are being misread. */
  warnings(): string[];
}

const APPLIED_FLAGS = {
  appliedUnit: "--applied-unit",
  appliedDelay: "--applied-delay",
  appliedVariable: "--applied-variable",
} as const;

/** The file that holds the applied commands: the one that is named, or else that of the slopes. */
function appliedPath(paths: readonly string[], options: ReconstructOptions): string | undefined {
  const { applied, appliedVariable } = options;
  if (applied) return applied;
  const mayBeBeside = applied !== false && paths.length === 1;
  if (mayBeBeside && (appliedVariable ?? telemetryNames(paths[0]).applied) !== undefined) return paths[0];
  const idle = Object.entries(APPLIED_FLAGS).find(([key]) => options[key as keyof typeof APPLIED_FLAGS] !== undefined);
  if (idle) throw new InputError(`${idle[1]} is given, but no applied commands are read, expected --applied FILE too.`);
  return undefined;
}

export function openInput(paths: readonly string[], subject: Subject, options: ReconstructOptions): Input {
  const { system, geometry, correction } = subject;
  const isClosed = system.loop?.closed !== false;
  const source = openSlopes(paths, geometry, options);
  const { name, frames } = source;
  const path = appliedPath(paths, options);
  if (path === undefined) {
    const mayBeClosed = isClosed && options.applied !== false;
    const warnings = (): string[] => slopeWarnings(source, geometry, options, { mayBeClosed });
    return { name, frames, read: source.read, notes: source.notes, warnings };
  }
  if (!isClosed) {
    const found = `${path} holds applied commands, but the system has loop.closed false, so its sensors see no mirror`;
    throw new InputError(
      `${found}; change that key, or ${options.applied ? "leave --applied out" : "give --no-applied"}.`,
    );
  }
  const applied = openApplied(path, frames, correction(), options);
  const open = openLoop(geometry, interactionMatrix(seenBy(correction()), geometry), true);
  const read: FrameReader = (frame) => open(source.read(frame), applied.read(frame));
  const notes = [...source.notes, ...applied.notes];
  return {
    name,
    frames,
    applied: path,
    read,
    notes,
    warnings: () => slopeWarnings(source, geometry, options, { opened: read }),
  };
}
