import type { Geometry } from "@ao/optics/internal";
import type { Order } from "./layout.js";
import { orderWarnings } from "./order-check.js";
import { scaleWarnings } from "./scale-check.js";
import type { SlopeSource } from "./source.js";

/** The sample is the first frames that are not blank, from among the first few. */
const SAMPLE_FRAMES = 16;
const SEARCHED_FRAMES = 256;

/** Sentences on signs that the slopes are being misread. */
export function slopeWarnings(source: SlopeSource, geometry: Geometry, order: Order): string[] {
  const read = source.packedReader(order);
  const sample: number[] = [];
  for (let frame = 0; frame < Math.min(source.frames, SEARCHED_FRAMES) && sample.length < SAMPLE_FRAMES; frame++) {
    if (read(frame).some((slope) => Number.isFinite(slope) && slope !== 0)) sample.push(frame);
  }
  return [...scaleWarnings(read, sample, geometry), ...orderWarnings(source, sample, geometry, order)];
}
