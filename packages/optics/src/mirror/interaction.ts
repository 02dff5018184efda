// The model interaction matrix: the slopes that commands take out of the sensors' light.
import { type FloatArray, fromDense, type OperatorWithAdjoint } from "@ao/core";
import { checked } from "@ao/core/internal";
import type { Geometry, SensorGeometry } from "../geometry.js";
import type { MirrorGeometry } from "./geometry.js";
import { litAverage } from "./lit-average.js";
import { type MirrorSet, onMirror } from "./path.js";
import { slopeGrids } from "./slopes.js";

type Sensors = Pick<Geometry, "sensors" | "slopeCount" | "pupil" | "corners">;

/** A product of which each reader adds some entries to the packed slopes, from its `start` on. */
interface Part {
  readonly operator: OperatorWithAdjoint;
  readonly readers: readonly { readonly start: number; readonly entries: Int32Array }[];
}

/** Sensors whose subapertures fall on the same places of a mirror share its products. */
function mirrorParts(mirror: MirrorGeometry, commandCount: number, sensors: readonly SensorGeometry[]): Part[] {
  const groups = new Map<string, SensorGeometry[]>();
  for (const sensor of sensors) {
    const { size, rotation, offset, range } = sensor;
    const key = [size, rotation, mirror.range / range, onMirror(mirror, sensor, offset)].join();
    groups.set(key, [...(groups.get(key) ?? []), sensor]);
  }
  return [...groups.values()].flatMap((group) => {
    const valid = Int32Array.from(new Set(group.flatMap((sensor) => [...sensor.valid]))).sort();
    return slopeGrids(mirror, commandCount, { ...group[0], valid }).map((operator, axis) => ({
      operator,
      readers: group.map(({ packedStart, valid: entries }) => ({
        start: packedStart + axis * entries.length,
        entries,
      })),
    }));
  });
}

/** A low-order sensor's few rows are stored. */
function lowOrderPart(set: MirrorSet, geometry: Sensors, sensor: SensorGeometry): Part {
  const { fine, owners, weights } = litAverage(sensor, geometry);
  const G = interactionMatrix(set, { ...geometry, sensors: [fine], slopeCount: 2 * owners.length });
  const count = sensor.valid.length;
  const data = new Float64Array(2 * count * G.columns);
  for (let row = 0; row < 2 * count; row++) {
    const average = new Float64Array(G.rows);
    const start = row < count ? 0 : owners.length;
    owners.forEach((owner, j) => (average[start + j] = owner === row % count ? weights[j] : 0));
    G.applyAdjoint(average, data.subarray(row * G.columns, (row + 1) * G.columns));
  }
  const entries = Int32Array.from({ length: 2 * count }, (_, row) => row);
  return {
    operator: fromDense({ data, shape: [2 * count, G.columns] }),
    readers: [{ start: sensor.packedStart, entries }],
  };
}

function addEntries(product: Float64Array, entries: Int32Array, slopes: FloatArray, start: number): void {
  for (let k = 0; k < entries.length; k++) slopes[start + k] += product[entries[k]];
}

/** G: from commands to the packed slopes of the mirrors' path, along each sensor's own axes. No mode is removed. */
export function interactionMatrix(set: MirrorSet, geometry: Sensors): OperatorWithAdjoint {
  const { mirrors, commandCount } = set;
  const fine = geometry.sensors.filter(({ isLowOrder }) => !isLowOrder);
  const parts = [
    ...mirrors.flatMap((mirror) => mirrorParts(mirror, commandCount, fine)),
    ...geometry.sensors.filter(({ isLowOrder }) => isLowOrder).map((sensor) => lowOrderPart(set, geometry, sensor)),
  ];
  const room = new Float64Array(Math.max(0, ...parts.map(({ operator }) => operator.rows)));
  const products = parts.map(({ operator }) => room.subarray(0, operator.rows));
  const share = new Float64Array(commandCount);
  return checked({
    rows: geometry.slopeCount,
    columns: commandCount,
    apply(commands, slopes) {
      slopes.fill(0);
      for (let i = 0; i < parts.length; i++) {
        const { operator, readers } = parts[i];
        operator.apply(commands, products[i]);
        for (let r = 0; r < readers.length; r++) addEntries(products[i], readers[r].entries, slopes, readers[r].start);
      }
    },
    applyAdjoint(slopes, commands) {
      commands.fill(0);
      for (let i = 0; i < parts.length; i++) {
        const { operator, readers } = parts[i];
        const product = products[i].fill(0);
        for (let r = 0; r < readers.length; r++) {
          const { start, entries } = readers[r];
          for (let k = 0; k < entries.length; k++) product[entries[k]] += slopes[start + k];
        }
        operator.applyAdjoint(product, share);
        for (let k = 0; k < commandCount; k++) commands[k] += share[k];
      }
    },
  });
}
