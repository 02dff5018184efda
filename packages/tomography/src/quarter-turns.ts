// A sensor that is turned by quarter turns has the grid of one that is not, with its slopes in another order.
import { InputError } from "@ao/core";
import type { Mode } from "@ao/optics";
import { type Geometry, gridIndices, type SensorGeometry, toPupil } from "@ao/optics/internal";
import type { Engine } from "./engine.js";
import { slopeTooLarge } from "./slopes.js";

const EXCHANGED: Record<Mode, Mode> = { tip: "tilt", tilt: "tip", focus: "focus" };

/** Whether a sensor's axes lie along the pupil's, to within rounding. */
export const isSquare = ({ rotation }: SensorGeometry): boolean => Math.abs(Math.sin(2 * rotation)) < 1e-9;

/** A sensor along the pupil's axes, with the place and the sign that each of its slopes has in the frame as given. */
function unturned(sensor: SensorGeometry): { sensor: SensorGeometry; places: number[]; signs: number[] } {
  const { size, valid, dimming, elongation, removedModes, packedStart } = sensor;
  const turn = { rotation: sensor.isLowOrder ? 0 : sensor.rotation, offset: [0, 0] };
  const [cos, sin] = toPupil(turn, [1, 0]).map(Math.round);
  const middle = (size - 1) / 2;
  const cells = valid.map((at) => {
    const [x, y] = [(at % size) - middle, Math.floor(at / size) - middle];
    return (sin * x + cos * y + middle) * size + cos * x - sin * y + middle;
  });
  const order = [...valid.keys()].sort((a, b) => cells[a] - cells[b]);
  // Where the pupil's x and y slopes start among its own, and their signs.
  const [starts, signs] =
    sin === 0
      ? [
          [0, valid.length],
          [cos, cos],
        ]
      : [
          [valid.length, 0],
          [-sin, sin],
        ];
  return {
    sensor: {
      ...sensor,
      rotation: sensor.rotation - turn.rotation,
      valid: Int32Array.from(order, (k) => cells[k]),
      dimming: dimming && Float64Array.from(order, (k) => dimming[k]),
      elongation: { ...elongation, launch: toPupil(turn, elongation.launch) },
      removedModes: sin === 0 ? removedModes : removedModes.map((mode) => EXCHANGED[mode]),
    },
    places: starts.flatMap((start) => order.map((k) => packedStart + start + k)),
    signs: signs.flatMap((sign) => order.map(() => sign)),
  };
}

/** Makes a method that needs unturned sensors serve square ones. Low-order sensors stay as they are. */
export function unturnedEngine(create: (geometry: Geometry) => Engine, geometry: Geometry): Engine {
  if (geometry.sensors.every(({ rotation, isLowOrder }) => isLowOrder || rotation === 0)) {
    return create(geometry);
  }
  const parts = geometry.sensors.map(unturned);
  const engine = create({ ...geometry, sensors: parts.map(({ sensor }) => sensor) });
  const packedPlaces = Int32Array.from(parts.flatMap(({ places }) => places));
  const onGrids = gridIndices(geometry);
  const gridPlaces = packedPlaces.map((place) => onGrids[place]);
  const signs = Int8Array.from(parts.flatMap((part) => part.signs));
  const slopes = new Float64Array(geometry.slopeCount);

  return {
    ...engine,
    solve(frame, out, iterations, report) {
      const places = frame.length === slopes.length ? packedPlaces : gridPlaces;
      for (let i = 0; i < slopes.length; i++) slopes[i] = signs[i] * frame[places[i]];
      try {
        engine.solve(slopes, out, iterations, report);
      } catch (error) {
        // The method knows only its own numbering.
        throw error instanceof InputError ? slopeTooLarge(geometry, frame) : error;
      }
    },
    transpose(phase, frame) {
      engine.transpose(phase, slopes);
      for (let i = 0; i < slopes.length; i++) frame[packedPlaces[i]] = signs[i] * slopes[i];
    },
  };
}
