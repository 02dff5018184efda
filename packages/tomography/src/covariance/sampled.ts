// Covariances that do not separate, because a sensor is turned or partly lit: one side is a field, which the other samples.
import type { GradientModel } from "@ao/optics";
import {
  coneFactor,
  type Geometry,
  type Grid,
  type LayerGeometry,
  positionOf,
  type SensorGeometry,
  toPupil,
} from "@ao/optics/internal";
import { type Field, fieldOf } from "./field.js";
import { SIDE_AVERAGES } from "./gradient-models.js";
import { alongAxesOf, beamCentre } from "./layered.js";
import { type Cells, cellsOf, slopeSamples } from "./subapertures.js";

/** A window on a matrix: entry (i, j) is at start + i · rowStep + j · columnStep. */
export interface Block {
  readonly data: Float64Array;
  readonly start: number;
  readonly rowStep: number;
  readonly columnStep: number;
}

export const transposed = (block: Block): Block => ({ ...block, rowStep: block.columnStep, columnStep: block.rowStep });

/** A field has kinks along its cells' sides, so near squares need more points. Gaps are in the sampling square's sides. */
const TIERS = [
  { gap: 0.5, order: 12 },
  { gap: 3, order: 4 },
  { gap: 12, order: 3 },
  { gap: Infinity, order: 2 },
];
const ONE_POINT = Float64Array.of(0, 0, 1);

/** x and y of each valid point in turn. */
export const pointsOf = (grid: Grid): Float64Array =>
  Float64Array.from(Array.from(grid.valid, (_, k) => positionOf(grid, k)).flat());

/** Turns, scales and shifts the x and y that begin each `stride` values. */
export function moved(
  points: Float64Array,
  rotation: number,
  scale: number,
  [shiftX, shiftY]: readonly number[],
  stride = 2,
): Float64Array {
  const [cos, sin] = toPupil({ rotation, offset: [0, 0] }, [scale, 0]);
  const result = points.slice();
  for (let i = 0; i < points.length; i += stride) {
    result[i] = cos * points[i] - sin * points[i + 1] + shiftX;
    result[i + 1] = sin * points[i] + cos * points[i + 1] + shiftY;
  }
  return result;
}

/** Works out `value` once for each distinct item. */
function mapDistinct<T>(cells: readonly Cells[], value: (cells: Cells) => T): T[] {
  const distinct = [...new Set(cells)];
  const values = distinct.map(value);
  return cells.map((item) => values[distinct.indexOf(item)]);
}

/** A sensor's subapertures on a layer, along its own axes. */
function footprintOf(geometry: Geometry, cells: readonly Cells[], sensor: SensorGeometry, layer: LayerGeometry) {
  const cone = coneFactor(sensor, layer);
  return {
    fields: mapDistinct(cells, (item): Field => fieldOf(geometry, item, cone)),
    centres: moved(pointsOf(sensor), 0, cone, alongAxesOf(sensor, beamCentre(sensor, layer))),
  };
}

/** The points on each side of a cell for sampling a lit subaperture's field, whose only kink is the pupil's faint rim. */
const orderOnLit = ({ diameter }: Geometry, { pitch }: Cells): number => 2 + Math.floor((16 * pitch) / diameter);

/** A slope's samples in two parts, which for a whole square are its two sides. */
function halves(samples: Float64Array): { near: Float64Array; far: Float64Array } {
  const middle = 3 * Math.floor(samples.length / 6);
  return { near: samples.subarray(0, middle), far: samples.subarray(middle) };
}

/** For each valid subaperture, the whole square that comes before it along x and that along y, or −1. */
function earlierNeighbours({ valid, size, isLowOrder }: SensorGeometry): Int32Array {
  const places = new Map(isLowOrder ? [] : Array.from(valid, (at, k) => [at, k]));
  const before = (at: number): number[] => [at % size > 0 ? at - 1 : -1, at - size];
  return Int32Array.from(Array.from(valid).flatMap(before), (at) => places.get(at) ?? -1);
}

/** Adds the covariance of a's slopes (rows) with b's. The subapertures of a should be the larger, or lit in part. */
export function addSampledSlopes(
  geometry: Geometry,
  model: GradientModel,
  a: SensorGeometry,
  b: SensorGeometry,
  { data, start, rowStep, columnStep }: Block,
): void {
  const [cellsOfA, cellsOfB] = [a, b].map((sensor) => cellsOf(geometry, model, sensor));
  const tiers = a.isLowOrder ? [{ gap: Infinity, order: orderOnLit(geometry, cellsOfB[0]) }] : TIERS;
  const turn = b.rotation - a.rotation;
  const [centre, nearSide] = [new Float64Array(2), new Float64Array(2)];
  const farSides = Array.from({ length: 2 * b.valid.length }, () => new Float64Array(2));
  const [neighbours, tierOf] = [earlierNeighbours(b), new Int32Array(b.valid.length)];
  const [yRows, yColumns] = [a.valid.length * rowStep, b.valid.length * columnStep];
  const pointsOfB = pointsOf(b);
  for (const layer of geometry.layers) {
    const cone = coneFactor(b, layer);
    const { fields, centres } = footprintOf(geometry, cellsOfA, a, layer);
    const others = moved(pointsOfB, turn, cone, alongAxesOf(a, beamCentre(b, layer)));
    const touching = Math.SQRT1_2 * (coneFactor(a, layer) * a.pitch + cone * b.pitch);
    const reaches = Float64Array.from(tiers, ({ gap }) => (touching + gap * cone * b.pitch) ** 2);
    const samples = mapDistinct(cellsOfB, (cells) =>
      tiers.flatMap(({ order }) => {
        const nodes = SIDE_AVERAGES[cells.model].nodes(order);
        return [0, 1].map((component) => halves(moved(slopeSamples(cells, component, nodes), turn, cone, [0, 0], 3)));
      }),
    );
    for (let i = 0; i < fields.length; i++) {
      for (let j = 0; j < samples.length; j++) {
        centre[0] = others[2 * j] - centres[2 * i];
        centre[1] = others[2 * j + 1] - centres[2 * i + 1];
        let tier = 0;
        while (centre[0] * centre[0] + centre[1] * centre[1] > reaches[tier]) tier++;
        tierOf[j] = tier;
        for (let component = 0; component < 2; component++) {
          const { near, far } = samples[j][2 * tier + component];
          const neighbour = neighbours[2 * j + component];
          // A square's near side is its neighbour's far one, with the other sign.
          if (neighbour >= 0 && tierOf[neighbour] === tier) {
            nearSide[0] = -farSides[2 * neighbour + component][0];
            nearSide[1] = -farSides[2 * neighbour + component][1];
          } else {
            fields[i].read(centre, near, nearSide);
          }
          const farSide = farSides[2 * j + component];
          fields[i].read(centre, far, farSide);
          const at = start + i * rowStep + j * columnStep + component * yColumns;
          data[at] += layer.fraction * (nearSide[0] + farSide[0]);
          data[at + yRows] += layer.fraction * (nearSide[1] + farSide[1]);
        }
      }
    }
  }
}

/** Adds the covariance of a sensor's slopes (rows) with one layer's phase, at points given along the pupil's axes. */
export function addSampledPhase(
  geometry: Geometry,
  model: GradientModel,
  sensor: SensorGeometry,
  layer: LayerGeometry,
  points: Float64Array,
  { data, start, rowStep, columnStep }: Block,
): void {
  const { fields, centres } = footprintOf(geometry, cellsOf(geometry, model, sensor), sensor, layer);
  const turned = moved(points, -sensor.rotation, 1, [0, 0]);
  const [centre, entry] = [new Float64Array(2), new Float64Array(2)];
  for (let i = 0; i < fields.length; i++) {
    for (let j = 0, at = start + i * rowStep; j < turned.length; j += 2, at += columnStep) {
      centre[0] = turned[j] - centres[2 * i];
      centre[1] = turned[j + 1] - centres[2 * i + 1];
      fields[i].read(centre, ONE_POINT, entry);
      data[at] += layer.fraction * entry[0];
      data[at + fields.length * rowStep] += layer.fraction * entry[1];
    }
  }
}
