// A mirror's gradient averaged over subapertures: the difference of its means along opposite sides, over the pitch.
import { gaussLegendre, type QuadratureNode } from "@ao/core/internal";
import type { SparseMatrix } from "@ao/sparse";
import { coordinate, positionOf, type SensorGeometry } from "../geometry.js";
import { toPupil } from "../placement.js";
import type { Pair } from "../system.js";
import { type Band, rowBetween } from "./band.js";
import type { MirrorGeometry } from "./geometry.js";
import { indexOf, type Profile, profileOf } from "./influence.js";
import { onMirror } from "./path.js";
import { probedMatrix } from "./probed.js";
import type { Selection, SeparableTerm } from "./separable.js";

/** Over a pitch at most, the first is exact for a bilinear function, and the second as good as a Gaussian's floor. */
const LINEAR_RULE = gaussLegendre(2, 0, 1);
const SMOOTH_RULE = gaussLegendre(6, 0, 1);

/** A rule for the mean over a segment, by shares of its length. It is cut at the actuators' lines, where kinks lie. */
function meanRule(mirror: MirrorGeometry, from: Pair, to: Pair): QuadratureNode[] {
  const cuts = [0, 1];
  from.forEach((start, axis) => {
    const [a, b] = [indexOf(mirror, start), indexOf(mirror, to[axis])];
    for (let line = Math.floor(Math.min(a, b)) + 1; line < Math.max(a, b); line++) cuts.push((line - a) / (b - a));
  });
  cuts.sort((a, b) => a - b);
  const rule = mirror.influence.kind === "bilinear" ? LINEAR_RULE : SMOOTH_RULE;
  return cuts.slice(1).flatMap((end, i) => {
    const length = end - cuts[i];
    return rule.map(({ at, weight }) => ({ at: cuts[i] + length * at, weight: length * weight }));
  });
}

/** Along one axis, each actuator's mean over each subaperture, and its mean slope. */
function bandsOf(mirror: MirrorGeometry, profile: Profile, sensor: SensorGeometry, axis: number): [Band, Band] {
  const edges = Array.from({ length: sensor.size + 1 }, (_, i) => {
    const at = coordinate(sensor, i - 0.5);
    return onMirror(mirror, sensor, toPupil(sensor, [at, at]))[axis];
  });
  const band = (entry: (from: number, to: number, rule: QuadratureNode[]) => number): Band => ({
    rows: edges.slice(1).map((end, i) => {
      const [from, to] = [indexOf(mirror, edges[i]), indexOf(mirror, end)];
      const rule = meanRule(mirror, [edges[i]], [end]);
      const [low, high] = [Math.min(from, to) - profile.reach, Math.max(from, to) + profile.reach];
      return rowBetween(mirror.size, low, high, (centre) => entry(from - centre, to - centre, rule));
    }),
    columns: mirror.size,
  });
  return [
    band((from, to, rule) =>
      rule.reduce((sum, { at, weight }) => sum + weight * profile.at(from + at * (to - from)), 0),
    ),
    band((from, to) => (profile.at(to) - profile.at(from)) / sensor.pitch),
  ];
}

/** The x slopes and the y slopes of sensors that lie alike on a mirror, if they separate into x and y. */
export function separableSlopes(
  mirror: MirrorGeometry,
  sensors: readonly SensorGeometry[],
): SeparableTerm[] | undefined {
  const profile = profileOf(mirror);
  if (!profile || mirror.rotation !== sensors[0].rotation) return undefined;
  const [[meanX, slopeX], [meanY, slopeY]] = [0, 1].map((axis) => bandsOf(mirror, profile, sensors[0], axis));
  const places = (axis: number): Selection[] =>
    sensors.map(({ packedStart, valid }) => ({ start: packedStart + axis * valid.length, valid }));
  return [
    { alongX: slopeX, alongY: meanY, from: mirror, to: places(0) },
    { alongX: meanX, alongY: slopeY, from: mirror, to: places(1) },
  ];
}

/** One sensor's packed slopes for any mirror, as a matrix. */
export function sparseSlopes(mirror: MirrorGeometry, commandCount: number, sensor: SensorGeometry): SparseMatrix {
  const { valid, pitch } = sensor;
  return probedMatrix(mirror, [2 * valid.length, commandCount], (slope, add) => {
    const [x, y] = positionOf(sensor, slope % valid.length);
    const corner = (across: number, along: number): Pair => {
      const [right, up] = slope < valid.length ? [across, along] : [along, across];
      return onMirror(mirror, sensor, toPupil(sensor, [x + (right * pitch) / 2, y + (up * pitch) / 2]));
    };
    for (const side of [-1, 1]) {
      const [from, to] = [corner(side, -1), corner(side, 1)];
      for (const { at, weight } of meanRule(mirror, from, to)) {
        add([from[0] + at * (to[0] - from[0]), from[1] + at * (to[1] - from[1])], (side * weight) / pitch);
      }
    }
  });
}
