// §4.C of Yudytskiy et al. (2014): the Strehl ratio against the iterations, the coarse scales, the floor and the flux.
// The paper's figures give no values, and its sky is not ours, so only its findings can be compared.
import { atLeast, noted, report } from "../support/report.js";
import { iterating, type Run, strehlRatios, type Variant } from "./loop.js";
import { moao } from "./system.js";

/** Table 5's gain for each flux, in photons a subaperture and frame. */
const GAINS = new Map([
  [500, 0.5],
  [100, 0.4],
  [20, 0.2],
  [10, 0.2],
  [5, 0.2],
]);

/** FRiM on the same model of the sensors, with as many iterations as the paper's reference may take. */
const FRIM: Variant = { method: "frim", oversampling: 1, interpolation: "bilinear", maxIterations: 100 };

type Length = Omit<Run, "gain">;

export function reportSolver(scale: number, length: Length): void {
  const rows: [string, Variant][] = [
    ["Converged", { method: "fewha" }],
    ["8 iterations", iterating(8)],
    ...[1, 2, 4, 6].map((count): [string, Variant] => [`${count} a frame`, iterating(count)]),
    ...[0, 3, 5].map((k): [string, Variant] => [`2 a frame, ${k} coarse scales`, iterating(2, { coarseScales: k })]),
    ["Converged, with the paper's rule", { method: "fewha", rule: "paper" }],
    ["8 a frame, with the paper's rule", iterating(8, { rule: "paper" })],
    ["8 a frame, 0 coarse scales", iterating(8, { coarseScales: 0 })],
    ...[2, 4, 8].flatMap((count) =>
      [1, 3].map((floorDepth): [string, Variant] => [
        `${count} a frame, floor on scale J - ${floorDepth}`,
        iterating(count, { floorDepth }),
      ]),
    ),
  ];
  const variants = rows.map(([, variant]) => variant);
  const ratios = strehlRatios(moao(100, scale), variants, { ...length, gain: 0.4 });
  report(
    "Strehl ratio at 100 photons; 4 coarse scales and the floor on J - 2, unless a row says otherwise (Figs. 5 to 7)",
    [
      ...rows.map(([name], i) => noted(name, ratios[i])),
      atLeast("8 iterations over converged", ratios[1] / ratios[0], 0.95),
    ],
  );
}

export function reportFlux(scale: number, length: Length): void {
  const figures = [...GAINS].flatMap(([photons, gain]) => {
    const [fewha, frim] = strehlRatios(moao(photons, scale), [iterating(8), FRIM], { ...length, gain });
    return [
      noted(`${photons} photons: fewha, 8 iterations`, fewha),
      noted(`${photons} photons: frim, up to 100`, frim),
      atLeast(`${photons} photons: their ratio`, fewha / frim, 0.85),
    ];
  });
  report("Strehl ratio against the flux (Fig. 4)", figures);
}
