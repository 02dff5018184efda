// The sensors' masks and noise, in the layout of assembly/tile.ts. The pupil lies at the torus's first rows and columns.
import { type Geometry, noiseShape, type SensorGeometry } from "@ao/optics/internal";
import { type CompletionKernels, LANES } from "./kernels.js";

const MODE_BITS = { tip: 1, tilt: 2, focus: 4 };

/** The weights and sources of the valid subapertures `members`, which lie in one strip. */
function describeStrip(sensor: SensorGeometry, members: number[]) {
  const rowOf = (k: number): number => Math.floor(sensor.valid[k] / sensor.size);
  const firstRow = members.length > 0 ? rowOf(members[0]) : 0;
  const litRows = members.length > 0 ? rowOf(members[members.length - 1]) - firstRow + 1 : 0;
  const weights = new Float32Array(4 * LANES * litRows);
  const sources = new Int32Array(2 * LANES * litRows);
  for (const k of members) {
    const row = rowOf(k) - firstRow;
    const lane = (sensor.valid[k] % sensor.size) % LANES;
    const [xx, xy, yy] = noiseShape(sensor, k);
    [yy, -xy, xx].forEach((entry, part) => (weights[(4 * row + part) * LANES + lane] = entry / (xx * yy - xy * xy)));
    sources[2 * row * LANES + lane] = sensor.packedStart + k;
    sources[(2 * row + 1) * LANES + lane] = sensor.gridStart + sensor.valid[k];
  }
  return { firstRow, litRows, weights, sources };
}

/** Makes every sensor's tiles, and returns the array of them. */
export function createTiles(kernels: CompletionKernels, geometry: Geometry, torus: number, columns: number): number {
  const { exports, upload } = kernels;
  const tiles = geometry.sensors.flatMap((sensor, index) => {
    const { size, valid } = sensor;
    const removed = sensor.removedModes.reduce((bits, mode) => bits | MODE_BITS[mode], 0);
    const owner = exports.createSensor(1 / sensor.noise, removed, valid.length, size * size);
    const strips = Array.from({ length: columns / LANES }, (): number[] => []);
    valid.forEach((at, k) => strips[Math.floor((at % size) / LANES)].push(k));
    return strips.map((members, strip) => {
      const { firstRow, litRows, weights, sources } = describeStrip(sensor, members);
      const arrays = [upload(Float32Array, weights), upload(Int32Array, sources)] as const;
      return exports.createTile(torus, owner, 2 * index, strip, size, firstRow, litRows, ...arrays);
    });
  });
  return upload(Int32Array, tiles);
}
