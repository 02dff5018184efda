// The model interaction matrix: the slopes that commands take out of the sensors' light.
import type { OperatorWithAdjoint } from "@ao/core";
import { checked, largestMagnitude } from "@ao/core/internal";
import { sparseMatrix } from "@ao/sparse";
import type { Geometry, SensorGeometry } from "../geometry.js";
import type { MirrorGeometry } from "./geometry.js";
import { litAverage } from "./lit-average.js";
import { type MirrorSet, onMirror } from "./path.js";
import { separable, type SeparableTerm } from "./separable.js";
import { separableSlopes, sparseSlopes } from "./slopes.js";

type Sensors = Pick<Geometry, "sensors" | "slopeCount" | "pupil" | "corners">;

/** A term of the slopes of one or more sensors, which begin at `starts`. */
interface Block {
  readonly starts: readonly number[];
  readonly matrix: OperatorWithAdjoint;
}

/** Relative to the largest entry, what rounding leaves of an actuator whose slopes cancel. */
const ROUNDING = 1e-14;

function groupsOf(sensors: readonly SensorGeometry[], keyOf: (sensor: SensorGeometry) => string): SensorGeometry[][] {
  const groups = new Map<string, SensorGeometry[]>();
  for (const sensor of sensors) groups.set(keyOf(sensor), [...(groups.get(keyOf(sensor)) ?? []), sensor]);
  return [...groups.values()];
}

/** The same for sensors whose subapertures fall on the same places of a mirror, which can share their work. */
function footprint(mirror: MirrorGeometry, sensor: SensorGeometry): string {
  const { size, rotation, offset, range } = sensor;
  return [size, rotation, mirror.range / range, onMirror(mirror, sensor, offset)].join();
}

/** A low-order sensor's few rows are stored. Only actuators near the edge of a subaperture's light count in them. */
function lowOrderBlock(set: MirrorSet, geometry: Sensors, sensor: SensorGeometry): Block {
  const { fine, owners, weights } = litAverage(sensor, geometry);
  const G = interactionMatrix(set, { ...geometry, sensors: [fine], slopeCount: 2 * owners.length });
  const count = sensor.valid.length;
  const rows = new Float64Array(2 * count * G.columns);
  for (let row = 0; row < 2 * count; row++) {
    const average = new Float64Array(G.rows);
    const start = row < count ? 0 : owners.length;
    owners.forEach((owner, j) => (average[start + j] = owner === row % count ? weights[j] : 0));
    G.applyAdjoint(average, rows.subarray(row * G.columns, (row + 1) * G.columns));
  }
  const least = ROUNDING * largestMagnitude(rows);
  const data = rows.map((value) => (Math.abs(value) > least ? value : 0));
  return { starts: [sensor.packedStart], matrix: sparseMatrix({ data, shape: [2 * count, G.columns] }) };
}

/** G: from commands to the packed slopes of the mirrors' path, along each sensor's own axes. No mode is removed. */
export function interactionMatrix(set: MirrorSet, geometry: Sensors): OperatorWithAdjoint {
  const { mirrors, commandCount } = set;
  const { sensors, slopeCount } = geometry;
  const terms: SeparableTerm[] = [];
  const blocks = sensors.filter(({ isLowOrder }) => isLowOrder).map((sensor) => lowOrderBlock(set, geometry, sensor));
  const fine = sensors.filter(({ isLowOrder }) => !isLowOrder);
  for (const mirror of mirrors) {
    for (const group of groupsOf(fine, (sensor) => footprint(mirror, sensor))) {
      const shared = separableSlopes(mirror, group);
      if (shared) {
        terms.push(...shared);
        continue;
      }
      for (const twins of groupsOf(group, ({ valid }) => valid.join())) {
        const matrix = sparseSlopes(mirror, commandCount, twins[0]);
        blocks.push({ starts: twins.map(({ packedStart }) => packedStart), matrix });
      }
    }
  }

  const filters = terms.length > 0 ? separable(terms, commandCount, slopeCount) : undefined;
  const parts = blocks.map(({ matrix }) => new Float64Array(matrix.rows));
  const share = new Float64Array(commandCount);
  return checked({
    rows: slopeCount,
    columns: commandCount,
    apply(commands, slopes) {
      if (filters) filters.apply(commands, slopes);
      else slopes.fill(0);
      for (let i = 0; i < blocks.length; i++) {
        const { starts, matrix } = blocks[i];
        const part = parts[i];
        matrix.apply(commands, part);
        for (let s = 0; s < starts.length; s++) {
          for (let k = 0; k < part.length; k++) slopes[starts[s] + k] += part[k];
        }
      }
    },
    applyAdjoint(slopes, commands) {
      if (filters) filters.applyAdjoint(slopes, commands);
      else commands.fill(0);
      for (let i = 0; i < blocks.length; i++) {
        const { starts, matrix } = blocks[i];
        const part = parts[i];
        part.fill(0);
        for (let s = 0; s < starts.length; s++) {
          for (let k = 0; k < part.length; k++) part[k] += slopes[starts[s] + k];
        }
        matrix.applyAdjoint(part, share);
        for (let k = 0; k < commandCount; k++) commands[k] += share[k];
      }
    },
  });
}
