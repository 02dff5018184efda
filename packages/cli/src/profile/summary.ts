import { rounded } from "@ao/core/internal";
import type { Layer } from "@ao/optics";
import type { tomography } from "@ao/toolkit";
import { counted, grouped, numberTable, table } from "../wording.js";
import type { Measurement } from "./measure.js";

type ShownLayer = Layer & Partial<tomography.MeasuredLayer>;

const METHOD_NAMES = { covariance: "a fit to the covariances", sparse: "the sparse joint estimate" };

export const metres = (length: number): string => `${grouped(Math.round(rounded(length)))} m`;

export function layerLines(layers: readonly ShownLayer[]): string[] {
  const hasQuality = layers.some(({ windQuality }) => windQuality !== undefined);
  const rows = layers.map(({ altitude, fraction, windSpeed, windDirectionDeg = 0, windQuality, isResolved }) => [
    isResolved === false ? "unresolved" : grouped(Math.round(altitude)),
    fraction.toFixed(3),
    windSpeed?.toFixed(1) ?? "-",
    windSpeed === undefined ? "-" : String(Math.round(windDirectionDeg) % 360),
    ...(hasQuality ? [windQuality?.toFixed(2) ?? "-"] : []),
  ]);
  const heading = ["Altitude (m)", "Fraction", "Wind (m/s)", "Towards (deg)", ...(hasQuality ? ["Wind quality"] : [])];
  return numberTable([heading, ...rows]);
}

export function measurementLines({ estimate, runs, totalFrames, isPseudoOpenLoop }: Measurement): string[] {
  const { method, frames, layers, atmosphere, resolution, maxAltitude, noiseArcsec } = estimate;
  const pooled = `${frames < totalFrames ? `${grouped(frames)} of ` : ""}${counted(totalFrames, "frame")}`;
  const source = `${pooled}${runs > 1 ? ` in ${runs} runs` : ""}${isPseudoOpenLoop ? ", made open-loop" : ""}`;
  const noises = noiseArcsec.map((noise) => (Number.isNaN(noise) ? "-" : rounded(noise, 2)));
  return [
    `Found ${counted(layers.length, "layer")} in ${source}, by ${METHOD_NAMES[method]}.`,
    ...layerLines(layers),
    "",
    ...table([
      ["r0", `${rounded(atmosphere.r0)} m at 500 nm, at zenith`],
      ["Noise", `${noises.join(", ")} arcsec`],
      ["Range", `0 to ${metres(maxAltitude)}; the stars cannot place turbulence outside it`],
      ["Resolution", `${metres(resolution)}; closer layers may be taken for one`],
    ]),
  ];
}

export function reductionLines({ atmosphere: { layers }, errorRatio }: tomography.ReducedProfile, before: number) {
  const percent = Math.round(100 * (errorRatio - 1));
  const cost =
    percent > 0
      ? `which may raise the tomographic error by as much as ${percent}%`
      : "which hardly changes the tomographic error";
  if (layers.length >= before) return [`There is nothing to reduce in ${counted(before, "layer")}.`];
  return [`Reduced to ${counted(layers.length, "layer")}, ${cost}.`, ...layerLines(layers)];
}

export function measurementJson({ estimate, runs, totalFrames, isPseudoOpenLoop }: Measurement): object {
  const { method, frames, resolution, maxAltitude, unresolvedFraction, noiseArcsec, converged, response } = estimate;
  const [altitudes, measured, fitted] = [response.altitudes, response.measured, response.fitted].map((all) => [...all]);
  return {
    ...{ method, frames, totalFrames, runs, isPseudoOpenLoop, converged },
    ...{ resolution, maxAltitude, unresolvedFraction, noiseArcsec },
    response: { altitudes, measured, fitted },
  };
}
