// A sensor's noise precision as images along the pupil's axes, which is the form that separable sums need.
import { addScaled, dot, scaleInPlace } from "@ao/core/internal";
import { coordinate, DEPENDENT, noiseShape, type SensorGeometry, slopeModes, toPupil } from "@ao/optics/internal";

/** The precision is a 2 x 2 block at each subaperture, less q qᵀ for each removed mode. Images are [y, x]. */
export interface WeightMaps {
  readonly xx: Float64Array;
  readonly xy: Float64Array;
  readonly yy: Float64Array;
  /** Each q: the image of its x slopes, and then of its y slopes. */
  readonly modes: readonly Float64Array[];
}

/** For each cell of the sensor's grid with its turn undone, the valid subaperture that lies there, or −1. */
function owners(sensor: SensorGeometry): Int32Array {
  const { size, pitch, valid, rotation } = sensor;
  const numbers = new Int32Array(size * size).fill(-1);
  valid.forEach((cell, k) => (numbers[cell] = k));
  const back = { rotation: -rotation, offset: [0, 0] };
  return numbers.map((_, cell) => {
    const centre = [coordinate(sensor, cell % size), coordinate(sensor, Math.floor(cell / size))];
    const [column, row] = toPupil(back, centre).map((at) => Math.floor(at / pitch + size / 2));
    return Math.min(column, row) >= 0 && Math.max(column, row) < size ? numbers[row * size + column] : -1;
  });
}

/** A turned sensor gives each cell the weights of the subaperture at its centre, which is near enough for a preconditioner. */
export function weightMaps(sensor: SensorGeometry): WeightMaps {
  const cells = sensor.size ** 2;
  const [cos, sin] = [Math.cos(sensor.rotation), Math.sin(sensor.rotation)];
  const [xx, xy, yy] = [0, 1, 2].map(() => new Float64Array(cells));
  const packed = slopeModes(sensor);
  const shapes = packed.map(() => new Float64Array(2 * cells));
  owners(sensor).forEach((k, cell) => {
    if (k < 0) return;
    const [a, b, c] = noiseShape(sensor, k);
    const scale = 1 / (sensor.noise ** 2 * (a * c - b * b));
    xx[cell] = scale * (c * cos * cos + 2 * b * cos * sin + a * sin * sin);
    xy[cell] = scale * ((c - a) * cos * sin - b * (cos * cos - sin * sin));
    yy[cell] = scale * (c * sin * sin - 2 * b * cos * sin + a * cos * cos);
    packed.forEach((mode, m) => {
      const [x, y] = [mode[k], mode[sensor.valid.length + k]];
      shapes[m][cell] = cos * x - sin * y;
      shapes[m][cells + cell] = sin * x + cos * y;
    });
  });

  const weighted = (slopes: Float64Array): Float64Array =>
    slopes.map((slope, i) =>
      i < cells ? xx[i] * slope + xy[i] * slopes[cells + i] : yy[i - cells] * slope + xy[i - cells] * slopes[i - cells],
    );
  // Gram and Schmidt's process, in the metric of the blocks.
  const modes: Float64Array[] = [];
  shapes.forEach((shape, m) => {
    const before = dot(shape, weighted(shape));
    for (let i = 0; i < m; i++) addScaled(shape, -dot(modes[i], shape), shapes[i]);
    const after = dot(shape, weighted(shape));
    scaleInPlace(shape, after > DEPENDENT ** 2 * before ? after ** -0.5 : 0);
    modes.push(weighted(shape));
  });
  return { xx, xy, yy, modes };
}
