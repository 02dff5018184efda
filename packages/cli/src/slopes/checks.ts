import type { Geometry } from "@ao/optics/internal";
import type { Order } from "./layout.js";
import { LOOP_ADVICE, loopWarnings } from "./loop-check.js";
import { orderWarnings } from "./order-check.js";
import { scaleWarnings } from "./scale-check.js";
import type { FrameReader, SlopeSource } from "./source.js";

/** The sample is the first frames that are not blank, from among the first few. */
const SAMPLE_FRAMES = 16;
const SEARCHED_FRAMES = 256;

/** A slope this many times larger than all but the largest 0.2% is a glitch, and says nothing of the file's form. */
const GLITCH_RATIO = 10;
const ORDINARY_FRACTION = 0.998;

function glitchLevel(read: FrameReader, sample: readonly number[]): number {
  const sizes = sample.flatMap((frame) =>
    Array.from(read(frame), Math.abs).filter((size) => size > 0 && size < Infinity),
  );
  return GLITCH_RATIO * Float64Array.from(sizes).sort()[Math.floor(ORDINARY_FRACTION * sizes.length)];
}

/** What is known of the loop in which the slopes were taken. */
interface Loop {
  /** The same slopes, packed, with the mirrors' part put back. */
  readonly opened?: FrameReader;
  /** Whether they might be closed-loop, although no commands came with them. */
  readonly mayBeClosed?: boolean;
}

/** Sentences on signs that the slopes are being misread. */
export function slopeWarnings(source: SlopeSource, geometry: Geometry, order: Order, loop: Loop = {}): string[] {
  const read = source.packedReader(order);
  const sample: number[] = [];
  for (let frame = 0; frame < Math.min(source.frames, SEARCHED_FRAMES) && sample.length < SAMPLE_FRAMES; frame++) {
    if (read(frame).some((slope) => Number.isFinite(slope) && slope !== 0)) sample.push(frame);
  }
  const withoutGlitches = (readRaw: FrameReader, level: number): FrameReader => {
    return (frame) => readRaw(frame).map((slope) => (Math.abs(slope) > level ? NaN : slope));
  };
  const level = glitchLevel(read, sample);
  const readerOf = (trial: Order): FrameReader => withoutGlitches(source.packedReader(trial), level);
  const { opened, mayBeClosed } = loop;
  const ofScale = opened
    ? scaleWarnings(withoutGlitches(opened, glitchLevel(opened, sample)), sample, geometry, true)
    : scaleWarnings(readerOf(order), sample, geometry, false);
  const ofOrder = [...source.warnings, ...orderWarnings(readerOf, sample, geometry, order)];
  const found = [...ofScale, ...ofOrder];
  if (mayBeClosed && source.isClosed) return [...found, `The header says that the loop was closed; ${LOOP_ADVICE}.`];
  // Slopes that are shuffled, or in too small a unit, can pass for closed-loop ones.
  return found.length === 0 && mayBeClosed && source.isClosed === undefined
    ? loopWarnings(readerOf(order), source.frames, geometry)
    : found;
}
