import { coneFactor, type Geometry, type LayerGeometry, targetShift } from "@ao/optics/internal";
import { type Extent, torusSize } from "@ao/toeplitz/internal";
import { beamCentre } from "../covariance/layered.js";

/** The metres between a layer and its periodic copies. */
export function torusGap({ unseenModes, outerScale, diameter }: Geometry, layer: LayerGeometry): number {
  // Tip and tilt come from waves much longer than the pupil, so an output that keeps them needs the wider gap.
  const diameters = unseenModes.includes("tip") && unseenModes.includes("tilt") ? 2 : 6;
  return Math.min(outerScale / 2, diameters * diameter) * Math.sqrt(layer.fraction);
}

/**
 * The torus for a system. On each layer it holds the footprints of all stars and targets, and a gap across which the
 * turbulence nearly forgets itself; too small a torus is silently worse.
 */
export function chooseTorus(geometry: Geometry, guideCount = 0): Extent {
  const { sensors, targets, layers, diameter } = geometry;
  const [rows, columns] = [1, 0].map((axis) => {
    const widths = layers.map((layer) => {
      const cone = coneFactor(sensors[0], layer);
      const beams = [
        ...sensors.map((sensor) => ({ centre: beamCentre(sensor, layer)[axis], radius: (cone * diameter) / 2 })),
        ...targets.map((direction, i) => ({
          centre:
            i < targets.length - guideCount
              ? targetShift(geometry, layer, direction)[axis]
              : layer.range * direction[axis],
          radius: diameter / 2,
        })),
      ];
      const footprint =
        Math.max(...beams.map(({ centre, radius }) => centre + radius)) -
        Math.min(...beams.map(({ centre, radius }) => centre - radius));
      return (footprint + torusGap(geometry, layer)) / (cone * sensors[0].pitch);
    });
    return Math.max(...widths);
  });
  return torusSize([rows, columns], "float32");
}
