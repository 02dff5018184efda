// A mirror's gradient averaged over subapertures: the difference of its means along opposite sides, over the pitch.
import type { OperatorWithAdjoint } from "@ao/core";
import { gaussLegendre, type QuadratureNode } from "@ao/core/internal";
import { coordinate, type SensorGeometry } from "../geometry.js";
import { toPupil } from "../placement.js";
import type { Pair } from "../system.js";
import { type Band, rowBetween } from "./band.js";
import type { MirrorGeometry } from "./geometry.js";
import { indexOf, type Profile, profileOf } from "./influence.js";
import { onMirror } from "./path.js";
import { probedMatrix } from "./probed.js";
import { separable } from "./separable.js";

/** Over a pitch at most, this is exact for a bilinear function and as good as its floor for a Gaussian. */
const RULES = {
  bilinear: gaussLegendre(2, 0, 1),
  gaussian: gaussLegendre(6, 0, 1),
  sampled: gaussLegendre(6, 0, 1),
};

/** A rule for the mean over a segment, by shares of its length. It is cut at the actuators' lines, where kinks lie. */
function meanRule(mirror: MirrorGeometry, from: Pair, to: Pair): QuadratureNode[] {
  const cuts = [0, 1];
  from.forEach((start, axis) => {
    const [a, b] = [indexOf(mirror, start), indexOf(mirror, to[axis])];
    for (let line = Math.floor(Math.min(a, b)) + 1; line < Math.max(a, b); line++) cuts.push((line - a) / (b - a));
  });
  cuts.sort((a, b) => a - b);
  return cuts.slice(1).flatMap((end, i) => {
    const length = end - cuts[i];
    return RULES[mirror.influence.kind].map(({ at, weight }) => ({
      at: cuts[i] + length * at,
      weight: length * weight,
    }));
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

function probedSlopes(mirror: MirrorGeometry, commandCount: number, sensor: SensorGeometry, axis: number) {
  const { size, pitch } = sensor;
  const valid = new Set(sensor.valid);
  return probedMatrix(mirror, [size * size, commandCount], (cell, add) => {
    if (!valid.has(cell)) return;
    const corner = (across: number, along: number): Pair => {
      const [column, row] = axis === 0 ? [across, along] : [along, across];
      const own = [coordinate(sensor, (cell % size) + column), coordinate(sensor, Math.floor(cell / size) + row)];
      return onMirror(mirror, sensor, toPupil(sensor, own));
    };
    for (const side of [-1, 1]) {
      const [from, to] = [corner(side / 2, -0.5), corner(side / 2, 0.5)];
      for (const { at, weight } of meanRule(mirror, from, to)) {
        add([from[0] + at * (to[0] - from[0]), from[1] + at * (to[1] - from[1])], (side * weight) / pitch);
      }
    }
  });
}

/** From commands to a sensor's x slopes and to its y slopes, as whole grids of which the valid ones are right. */
export function slopeGrids(
  mirror: MirrorGeometry,
  commandCount: number,
  sensor: SensorGeometry,
): OperatorWithAdjoint[] {
  const profile = profileOf(mirror);
  if (!profile || mirror.rotation !== sensor.rotation) {
    return [0, 1].map((axis) => probedSlopes(mirror, commandCount, sensor, axis));
  }
  const [[meanX, slopeX], [meanY, slopeY]] = [0, 1].map((axis) => bandsOf(mirror, profile, sensor, axis));
  const { start, valid } = mirror;
  return [
    separable([{ alongX: slopeX, alongY: meanY, start, valid }], commandCount),
    separable([{ alongX: meanX, alongY: slopeY, start, valid }], commandCount),
  ];
}
