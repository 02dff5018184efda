// Supplied influence functions whose size cannot be what was meant.
import { InputError } from "@ao/core";
import { formatShape, rounded } from "@ao/core/internal";
import type { MirrorGeometry } from "./mirror/geometry.js";

/** An image this many times as long as it is wide is more likely a matrix of flattened functions. */
const MOST_OBLONG = 4;
/** Functions centred on the mirror are on an array at most this many times its width. */
const MOST_WIDTHS = 4;

export function checkInfluence(name: string, { influence, size, pitch }: MirrorGeometry): void {
  if (influence.kind !== "sampled") return;
  const { shape } = influence.samples;
  const sides = shape.slice(-2);
  const key = `${name}.influence.samples`;
  if (Math.max(...sides) > MOST_OBLONG * Math.min(...sides)) {
    throw new InputError(`${key} has shape ${formatShape(shape)}, expected images [y, x] or [actuator, y, x].`);
  }
  const width = Math.max(...sides) * influence.pitch;
  const isShared = shape.length === 2;
  const [least, most] = isShared ? [pitch, Infinity] : [(size * pitch) / 2, MOST_WIDTHS * size * pitch];
  if (width >= least && width <= most) return;
  const expected = isShared
    ? `at least the ${rounded(pitch)} m between actuators`
    : `about the mirror's ${rounded(size * pitch)} m`;
  const unit = "influence.pitch is the distance between samples, in metres on the primary mirror";
  throw new InputError(`${key} is ${rounded(width)} m wide, expected ${expected}; ${unit}.`);
}
