// The slopes that a low-order sensor would measure of an estimated wavefront.
import type { NdArray } from "@ao/core";
import { coordinate, fromPupil, type Geometry, illumination, type SensorGeometry } from "@ao/optics/internal";

/** A cell that straddles subapertures is shared out at this many points a side. */
const POINTS = 4;

/**
 * A row for each of the sensor's packed slopes, and a column for each corner: the gradient of the bilinear surface
 * through the corners, along the sensor's axes, averaged over the light in the subaperture.
 */
export function starSlopes({ pupil, corners }: Geometry, sensor: SensorGeometry): NdArray {
  const { size, pitch } = corners;
  const [count, area] = [sensor.valid.length, size * size];
  const data = new Float64Array(2 * count * area);
  const light = new Float64Array(count);
  const [cos, sin] = [Math.cos(sensor.rotation), Math.sin(sensor.rotation)];
  const ranks = new Map(Array.from(sensor.valid, (index, k) => [index, k]));
  const ownerOf = (x: number, y: number): number | undefined => {
    const [column, row] = fromPupil(sensor, [x, y]).map((at) => Math.floor(at / sensor.pitch + sensor.size / 2));
    return column >= 0 && column < sensor.size ? ranks.get(row * sensor.size + column) : undefined;
  };

  illumination(pupil, size - 1).forEach((share, cell) => {
    const [column, row] = [cell % (size - 1), Math.floor(cell / (size - 1))];
    for (let point = 0; share > 0 && point < POINTS * POINTS; point++) {
      const u = ((point % POINTS) + 0.5) / POINTS;
      const v = (Math.floor(point / POINTS) + 0.5) / POINTS;
      const k = ownerOf(coordinate(corners, column + u), coordinate(corners, row + v));
      if (k === undefined) continue;
      light[k] += share;
      for (let corner = 0; corner < 4; corner++) {
        const [right, up] = [corner & 1, corner >> 1];
        const alongX = ((2 * right - 1) * (up ? v : 1 - v) * share) / pitch;
        const alongY = ((2 * up - 1) * (right ? u : 1 - u) * share) / pitch;
        const at = (row + up) * size + column + right;
        data[k * area + at] += cos * alongX + sin * alongY;
        data[(count + k) * area + at] += cos * alongY - sin * alongX;
      }
    }
  });
  return { data: data.map((sum, i) => sum && sum / light[Math.floor(i / area) % count]), shape: [2 * count, area] };
}
