import { ARCSEC, type Geometry, type SensorGeometry } from "@ao/optics/internal";
import { slopeDeviation } from "./covariance/layered.js";

/**
 * The same system with each sensor's noise at least `fraction` of the turbulence's rms slope, and a note if that
 * changed anything. Without noise the slopes' covariance is singular, or so near it that iterations stall.
 */
export function withNoiseFloor(
  geometry: Geometry,
  fraction: number | ((sensor: SensorGeometry) => number),
): { geometry: Geometry; notes: string[] } {
  const fractionOf = typeof fraction === "number" ? () => fraction : fraction;
  const sensors = geometry.sensors.map((sensor) => {
    const floor = fractionOf(sensor) * slopeDeviation(geometry, sensor);
    return sensor.noise >= floor ? sensor : { ...sensor, noise: floor };
  });
  const raised = sensors.filter((sensor, index) => sensor !== geometry.sensors[index]);
  if (raised.length === 0) return { geometry, notes: [] };
  const arcsec = (Math.max(...raised.map(({ noise }) => noise)) / ARCSEC).toPrecision(2);
  const percent = Number((100 * Math.max(...raised.map(fractionOf))).toPrecision(2));
  const note = `Noise below ${percent}% of the rms slope is taken as that much, up to ${arcsec} arcsec here.`;
  return { geometry: { ...geometry, sensors }, notes: [note] };
}
