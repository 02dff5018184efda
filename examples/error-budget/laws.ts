// Cases in which one part of the budget has a closed form.
import type { Layer, Sensor, System } from "@ao/optics";
import { errorBudget } from "@ao/tomography";
import { type Figure, within } from "../support/report.js";

const [DIAMETER, SUBAPERTURES, R0] = [8, 32, 0.15];
const PITCH = DIAMETER / SUBAPERTURES;
const RADIANS_PER_METRE = (2 * Math.PI) / 500e-9;
const [SPEED, LAG] = [20, 0.002];
/** Kolmogorov's spectrum is this times r0^(−5/3) f^(−11/3), in rad² m². */
const SPECTRUM = 0.0229;
const [LAYER, LASER] = [10_000, 90_000];

/** One sensor with little noise, whose reconstructor takes all the turbulence to be at the ground. */
function scao(layer: Omit<Layer, "fraction">, sensor: Partial<Sensor> = {}): System {
  return {
    telescope: { diameter: DIAMETER },
    atmosphere: { r0: R0, outerScale: 1e6, layers: [{ altitude: 0, fraction: 1 }] },
    sensors: [{ subapertures: SUBAPERTURES, noiseArcsec: 0.005, ...sensor }],
    reconstructor: { method: "dense" },
    loop: { gain: 1, delay: 2, frameRate: 2 / LAG },
    truth: { atmosphere: { layers: [{ ...layer, fraction: 1 }] }, samples: 8 },
  };
}

/** A variance in m², as a multiple of (length / r0)^(5/3) rad². */
const coefficient = (variance: number, length: number): number =>
  (variance * RADIANS_PER_METRE ** 2) / (length / R0) ** (5 / 3);

/** The midpoint rule on (0, end). */
function integral(f: (x: number) => number, end: number, steps = 400): number {
  let sum = 0;
  for (let k = 0; k < steps; k++) sum += f(((k + 0.5) * end) / steps);
  return (sum * end) / steps;
}

/** The best fit by an endless grid of pyramids keeps kept(fx) · kept(fy) of a wave's variance, with f in cycles a pitch. */
function fittingCoefficient(): number {
  const kept = (f: number): number =>
    (3 * (Math.sin(Math.PI * f) / (Math.PI * f)) ** 4) / (2 + Math.cos(2 * Math.PI * f));
  const left = (f: number): number =>
    8 * integral((angle) => 1 - kept(f * Math.cos(angle)) * kept(f * Math.sin(angle)), Math.PI / 4, 40);
  // Beyond this frequency it keeps next to nothing.
  const last = 10;
  return SPECTRUM * (integral((f) => f ** (-8 / 3) * left(f), last, 2000) + 1.2 * Math.PI * last ** (-5 / 3));
}

/**
 * Greenwood's 6.88 (v τ / r0)^(5/3) counts every frequency. The mirror corrects only a square of them, and piston does
 * no harm; for a lag this short each frequency adds (2π f·v τ)² of its variance, and this is the sum over the rest.
 */
function delayCoefficient(): number {
  const edge = (angle: number): number => 0.5 / PITCH / Math.cos(angle);
  const square = 8 * integral((angle) => 3 * edge(angle) ** (1 / 3), Math.PI / 4);
  // ∫ f^(−2/3) (2 J₁(π D f) / (π D f))² df, by Weber and Schafheitlin's formula.
  const piston = 2 * Math.PI * 3.4575 * (Math.PI * DIAMETER) ** (-1 / 3);
  return SPECTRUM * 2 * Math.PI ** 2 * (SPEED * LAG) ** (1 / 3) * (square - piston);
}

export function lawFigures(): Figure[] {
  const [{ fitting, delay }] = errorBudget(scao({ altitude: 0, windSpeed: SPEED }), { accuracy: 0.005 }).targets;
  const laser = scao({ altitude: 0 }, { altitude: LASER, removeModes: ["tip", "tilt"] });
  const [ground, high] = errorBudget(laser, { altitudes: [0, LAYER] }).byAltitude?.tomography.data ?? [];
  const pyramids = fittingCoefficient();
  const ratio = LAYER / LASER;
  // Fried's (D / d0)^(5/3), for one layer. Beyond the mirror's reach it counts both beams' turbulence, which goes.
  const cone = (0.5 * ratio ** (5 / 3) - 0.452 * ratio ** 2) / 0.423 - 2 * pyramids * SUBAPERTURES ** (-5 / 3);
  return [
    within("Fitting by a bilinear mirror, over (d / r0)^(5/3)", pyramids, coefficient(fitting ** 2, PITCH), 0.1),
    within("Delay, over (v τ / r0)^(5/3)", delayCoefficient(), coefficient(delay ** 2, SPEED * LAG), 0.1),
    within("Cone effect, over (D / r0)^(5/3)", cone, coefficient(high ** 2 - ground ** 2, DIAMETER), 0.1),
  ];
}
