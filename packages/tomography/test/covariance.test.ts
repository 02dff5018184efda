// The covariances against sums over points, with the geometry worked out afresh.
import { gaussLegendre } from "@ao/core/internal";
import { geometryOf, illumination } from "@ao/optics/internal";
import { expect, test } from "vitest";
import { slopePhaseMatrix, slopeSlopeMatrix } from "../src/covariance/matrices.js";
import { lopsided, reconstruct, rmsNm, simulate } from "./support.js";

const SENSORS = [
  { subapertures: 5, directionArcsec: [17, 4], altitude: 90000 },
  { subapertures: 5, directionArcsec: [-8, 13], altitude: 90000, offset: [0.3, -0.1] },
  { subapertures: 4, directionArcsec: [-3, -19] },
  { subapertures: 6, directionArcsec: [9, -7], altitude: 20000, rotationDeg: 25, offset: [-0.2, 0.05] },
  { subapertures: 3, directionArcsec: [2, 11], rotationDeg: 25 },
  { subapertures: 2, directionArcsec: [30, -10], rotationDeg: -70 },
  { subapertures: 1, directionArcsec: [-25, 20] },
];
const geometry = {
  ...geometryOf(lopsided(undefined, { sensors: SENSORS.map((sensor) => ({ ...sensor, noiseArcsec: 0.05 })) })),
  horizon: 0.02,
};

/** A slope as weighted points in the pupil: the differences across its cells, by quadrature along their sides. */
function slopeAsPoints(sensor, k, component) {
  const parts = sensor.isLowOrder ? 32 / sensor.size : 1;
  const size = parts * sensor.size;
  const pitch = geometry.diameter / size;
  const light = sensor.isLowOrder ? illumination(geometry.pupil, size, sensor) : new Float64Array(size * size).fill(1);
  const ownerOf = (i) => Math.floor(i / size / parts) * sensor.size + Math.floor((i % size) / parts);
  const cells = [...light.keys()].filter((i) => ownerOf(i) === sensor.valid[k]);
  const total = cells.reduce((sum, i) => sum + light[i], 0);
  const [cos, sin] = [Math.cos(sensor.rotation), Math.sin(sensor.rotation)];
  const points = new Map();
  for (const i of cells) {
    for (const { at, weight } of gaussLegendre(sensor.isLowOrder ? 2 : 32, -0.5, 0.5)) {
      for (const sign of [-1, 1]) {
        const x = ((i % size) + 0.5 - size / 2 + (component ? at : sign / 2)) * pitch;
        const y = (Math.floor(i / size) + 0.5 - size / 2 + (component ? sign / 2 : at)) * pitch;
        const position = [cos * x - sin * y + sensor.offset[0], sin * x + cos * y + sensor.offset[1]];
        const earlier = points.get(`${x},${y}`)?.weight ?? 0;
        points.set(`${x},${y}`, { position, weight: earlier + (sign * weight * light[i]) / total / pitch });
      }
    }
  }
  const { direction, range } = sensor;
  return { direction, range, time: 0, points: [...points.values()].filter(({ weight }) => Math.abs(weight) > 1e-12) };
}

function covarianceOf(a, b) {
  let sum = 0;
  for (const layer of geometry.layers) {
    const [first, second] = [a, b].map(({ direction, range, time, points }) =>
      points.map(({ position, weight }) => [
        ...position.map((at, i) => (1 - layer.range / range) * at + layer.range * direction[i] - layer.wind[i] * time),
        weight * Math.sqrt(layer.fraction),
      ]),
    );
    for (const p of first) {
      for (const q of second)
        sum += p[2] * q[2] * geometry.turbulence.covariance(Math.sqrt((p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2));
    }
  }
  return sum;
}

const slopes = geometry.sensors.flatMap((sensor) =>
  [0, 1].map((component) => {
    const k = Math.floor(sensor.valid.length * (0.3 + 0.1 * component));
    return { index: sensor.packedStart + component * sensor.valid.length + k, ...slopeAsPoints(sensor, k, component) };
  }),
);
const { data: slopeSlope } = slopeSlopeMatrix(geometry, "area");
const deviationOf = ({ index }) => Math.sqrt(slopeSlope[index * (geometry.slopeCount + 1)]);

test("slopes of any size, altitude, rotation, offset and light have the covariance of their points", () => {
  slopes.forEach((a, i) => {
    for (const b of slopes.slice(i)) {
      const error = slopeSlope[a.index * geometry.slopeCount + b.index] - covarianceOf(a, b);
      expect(Math.abs(error) / (deviationOf(a) * deviationOf(b))).toBeLessThan(1e-4);
    }
  });
});

test("and so they have with a target's phase a moment later", () => {
  const { data, shape } = slopePhaseMatrix(geometry, "area");
  const { valid, size, pitch } = geometry.corners;
  for (const k of [3, 12, valid.length - 9]) {
    const position = [valid[k] % size, Math.floor(valid[k] / size)].map((i) => i * pitch - geometry.diameter / 2);
    const phase = { direction: geometry.targets[0], range: Infinity, time: 0.02, points: [{ position, weight: 1 }] };
    for (const slope of slopes) {
      const error = data[slope.index * shape[1] + k] - covarianceOf(slope, phase);
      expect(Math.abs(error) / (deviationOf(slope) * Math.sqrt(geometry.turbulence.variance))).toBeLessThan(1e-5);
    }
  }
});

test("slopes keep their covariance up to Kolmogorov's outer scale", () => {
  const variance = (outerScale) => {
    const layers = [{ altitude: 0, fraction: 1 }];
    const sensors = [{ subapertures: 5, noiseArcsec: 0.05 }];
    const system = { telescope: { diameter: 5 }, atmosphere: { r0: 1, outerScale, layers }, sensors };
    return slopeSlopeMatrix(geometryOf(system), "area").data[0];
  };
  // 0.162 λ² r0^(−5/3) d^(−1/3) for a square; the outer scale takes away about (d / L0)^(1/3).
  expect(variance(1e6) / (0.162 * 500e-9 ** 2)).toBeGreaterThan(0.975);
  expect(variance(1e6) / (0.162 * 500e-9 ** 2)).toBeLessThan(0.995);
});

test("a sensor turned by a quarter gives the same estimate from its permuted slopes", () => {
  const SIZE = 6;
  const cells = [...Array(SIZE * SIZE).keys()];
  // The turned sensor's x is the pupil's y, and its y is the pupil's −x.
  const source = (i) => (i % SIZE) * SIZE + SIZE - 1 - Math.floor(i / SIZE);
  const isLit = (i) => i % 7 !== 2;
  const elongation = { launch: [8, -3], thickness: 20000, spotArcsec: 1 };
  const [aligned, turned] = [0, 90].map((rotationDeg) => {
    const mask = { data: Uint8Array.from(cells, (i) => isLit(rotationDeg ? source(i) : i)), shape: [SIZE, SIZE] };
    const second = { rotationDeg, mask, elongation, offset: [0.1, -0.2] };
    return lopsided((i) => ({
      subapertures: SIZE,
      mask: { ...mask, data: mask.data.map(() => 1) },
      ...(i === 1 && second),
    }));
  });
  const packed = simulate(aligned, 1).slopes[0];
  const lit = cells.filter(isLit);
  const slopeOf = (component, i) => packed[2 * cells.length + component * lit.length + lit.indexOf(source(i))];
  const own = cells.filter((i) => isLit(source(i)));
  const permuted = packed.slice();
  permuted.set([...own.map((i) => slopeOf(1, i)), ...own.map((i) => -slopeOf(0, i))], 2 * cells.length);

  const { reconstructor, estimates } = reconstruct(aligned, [packed], { method: "dense" });
  const [same, wrong] = reconstruct(turned, [permuted, packed], { method: "dense" }).estimates;
  expect(rmsNm(reconstructor, [same], estimates)).toBeLessThan(0.02);
  expect(rmsNm(reconstructor, [wrong], estimates)).toBeGreaterThan(50);
});

test.each(["area", "fried"])("noiseless sensors that nearly coincide can still be factored, by %s", (gradient) => {
  const sensors = [
    { subapertures: 6 },
    { subapertures: 6, rotationDeg: 0.3 },
    { subapertures: 2 },
    { subapertures: 1 },
  ];
  const system = lopsided(undefined, { sensors: sensors.map((sensor) => ({ ...sensor, noiseArcsec: 0 })) });
  const { slopes, truth } = simulate(system, 5);
  const { reconstructor, estimates } = reconstruct(system, slopes, { method: "dense", gradient });
  const flat = truth.map((frame) => frame.map(() => 0));
  expect(rmsNm(reconstructor, estimates, truth)).toBeLessThan(0.5 * rmsNm(reconstructor, flat, truth));
});
