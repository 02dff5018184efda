// The comparison of Massioni, Gilles and Ellerbroek (2015, §8) on a finite 8 m pupil: the error of each wavefront two
// frames after its slopes, over the field. The paper gives no absolute error, so only orders and gaps are compared.
// Usage: kalman-tomography [FRAMES].
import { greenwoodFrequency, type WindLayer } from "@ao/kalman";
import { frozenFlow, type SimulatedFrame } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import type { WindEstimate } from "@ao/tomography";
import { reconstructorFor } from "@ao/tomography/internal";
import { atLeast, atMost, noted, report } from "../support/report.js";
import { BINNED, FINE, FRAME_RATE, R0, systemOf } from "./system.js";

const DELAY = 2;
/** It takes the fastest layer to about 85 m/s. */
const GALE = 4;
/** The paper's errors start from this frame too. */
const SETTLING_FRAMES = 100;
const frames = Number(process.argv[2] ?? 2400);
if (!(Number.isInteger(frames) && frames >= 800)) {
  console.error(`FRAMES is ${JSON.stringify(process.argv[2])}, expected a whole number of at least 800.`);
  process.exit(2);
}

const PAPER = { method: "kalman", damping: 0.99, zeroesInnovation: true } as const;
const VARIANTS = {
  "Static minimum variance": { method: "completion", iterations: 8 },
  "No wind": { method: "kalman", winds: "none" },
  Adaptive: { method: "kalman" },
  "Known winds": { method: "kalman", winds: "known" },
  "Adaptive, zeroed innovation": { method: "kalman", zeroesInnovation: true },
  "Paper's filter, no wind": { ...PAPER, winds: "none" },
  "Paper's filter, adaptive": PAPER,
  "Paper's filter, known winds": { ...PAPER, winds: "known" },
} as const;
type Variant = keyof typeof VARIANTS;
const NAMES = Object.keys(VARIANTS) as Variant[];

const model = geometryOf(systemOf(BINNED));

/** Every variant assumes the six binned layers. The static one knows no wind, and so predicts nothing. */
function run(sky: readonly SimulatedFrame[], name: Variant) {
  const options = VARIANTS[name];
  const horizon = options.method === "kalman" ? DELAY / FRAME_RATE : 0;
  const reconstructor = reconstructorFor({ ...model, horizon }, { ...options, threads: 1 });
  const out = new Float64Array(reconstructor.outputLength);
  const points = model.corners.valid.length * model.targets.length;
  const variances = sky.slice(DELAY).map(({ wavefront }, frame) => {
    reconstructor.step(sky[frame].slopes, out);
    return wavefront.data.reduce((sum, path, i) => sum + (path - out[i]) ** 2, 0) / points;
  });
  const nmOver = (from: number, to: number): number =>
    1e9 * Math.sqrt(variances.slice(from, to).reduce((sum, variance) => sum + variance) / (to - from));
  const quarter = Math.floor(frames / 4);
  const growth = nmOver(3 * quarter, 4 * quarter) / nmOver(quarter, 2 * quarter);
  return { nm: nmOver(SETTLING_FRAMES, frames), growth, reconstructor };
}

function skyOf(truth: readonly WindLayer[]): SimulatedFrame[] {
  const flow = frozenFlow(systemOf(truth), { seed: 1 });
  return Array.from({ length: frames + DELAY }, () => flow.next());
}

function runAll(truth: readonly WindLayer[]) {
  const sky = skyOf(truth);
  return Object.fromEntries(NAMES.map((name) => [name, run(sky, name)])) as Record<Variant, ReturnType<typeof run>>;
}

/** How far one error is above another, in quadrature; negative if it is below. */
function above({ nm: a }: { nm: number }, { nm: b }: { nm: number }): number {
  return Math.sign(a - b) * Math.sqrt(Math.abs(a * a - b * b));
}

function windError({ windSpeed, windDirectionDeg }: WindEstimate, layer: number): number {
  const [x, y] = BINNED[layer].wind;
  const angle = (Math.PI / 180) * windDirectionDeg;
  return Math.hypot(windSpeed * Math.cos(angle) - x, windSpeed * Math.sin(angle) - y) / Math.hypot(x, y);
}

const matched = runAll(BINNED);
report(`Six layers, as the filter assumes: nm rms over ${frames} frames`, [
  noted("Greenwood frequency (Hz)", greenwoodFrequency(BINNED, R0), 20.8),
  ...NAMES.map((name) => noted(name, matched[name].nm)),
  atLeast("Adaptive above known winds", above(matched.Adaptive, matched["Known winds"]), 0, 23),
  atLeast("No wind above adaptive", above(matched["No wind"], matched.Adaptive), 1),
  atLeast("Static above adaptive", above(matched["Static minimum variance"], matched.Adaptive), 1),
  noted("Cost of zeroing the innovation", above(matched["Adaptive, zeroed innovation"], matched.Adaptive)),
  atMost(
    "Worst wind's error, over its speed",
    Math.max(...matched.Adaptive.reconstructor.winds().map(windError)),
    0.25,
  ),
  atMost("Most growth, second to last quarter", Math.max(...NAMES.map((name) => matched[name].growth)), 1.1),
]);

const fine = runAll(FINE);
report("65 layers, of which the filter assumes six. The paper's filters lose 40 to 50 nm, and fall behind", [
  ...NAMES.map((name) => noted(name, fine[name].nm)),
  ...NAMES.map((name) => noted(`Loss: ${name}`, above(fine[name], matched[name]))),
  noted(
    "Paper's adaptive filter above static",
    above(fine["Paper's filter, adaptive"], fine["Static minimum variance"]),
  ),
  noted("Adaptive above static", above(fine.Adaptive, fine["Static minimum variance"])),
  atMost("Most growth, second to last quarter", Math.max(...NAMES.map((name) => fine[name].growth)), 1.1),
]);

const gale = skyOf(BINNED.map((layer) => ({ ...layer, wind: [GALE * layer.wind[0], GALE * layer.wind[1]] })));
const [still, adaptive, zeroed] = (["Static minimum variance", "Adaptive", "Adaptive, zeroed innovation"] as const).map(
  (name) => run(gale, name),
);
report(`Six layers in winds ${GALE} times as fast`, [
  noted("Static minimum variance", still.nm),
  atMost("Adaptive", adaptive.nm, still.nm),
  noted("Adaptive, zeroed innovation", zeroed.nm),
  atMost("Adaptive's growth, second to last quarter", adaptive.growth, 1.1),
]);
