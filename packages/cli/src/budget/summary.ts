// A budget in the command's units, as JSON and as tables.
import type { NdArray } from "@ao/core";
import { rounded, rowsOf } from "@ao/core/internal";
import type { tomography } from "@ao/toolkit";
import { NM_PER_METRE } from "../wavefront.js";
import { counted, listed, micrometres, numberTable, strehlText } from "../wording.js";

export const PARTS = [
  { key: "tomography", name: "Tomography" },
  { key: "noise", name: "Noise" },
  { key: "fitting", name: "Fitting" },
  { key: "delay", name: "Delay" },
] as const;

const nm = (metres: number): string => (NM_PER_METRE * metres).toFixed(1);

const listsOf = (matrix: NdArray, scale = 1): number[][] =>
  rowsOf(matrix).map((row) => Array.from(row, (value) => scale * value));

export function budgetJson({ method, removedModes, notes, targets, map, byAltitude }: tomography.ErrorBudget): object {
  return {
    method,
    removedModes,
    targets: targets.map((target) => ({
      directionArcsec: target.directionArcsec,
      totalNm: NM_PER_METRE * target.total,
      ...Object.fromEntries(PARTS.map(({ key }) => [`${key}Nm`, NM_PER_METRE * target[key]])),
      standardErrorNm: NM_PER_METRE * target.standardError,
      strehl: target.strehl,
      wavelength: target.wavelength,
    })),
    map: map && {
      axisArcsec: [...map.axisArcsec],
      totalNm: listsOf(map.total, NM_PER_METRE),
      strehl: listsOf(map.strehl),
      wavelength: map.wavelength,
    },
    byAltitude: byAltitude && {
      altitudes: [...byAltitude.altitudes],
      tomographyNm: listsOf(byAltitude.tomography, NM_PER_METRE),
    },
    notes,
  };
}

export function targetLines({ method, removedModes, targets }: tomography.ErrorBudget): string[] {
  const rows = targets.map((target, index) => [
    String(index),
    ...target.directionArcsec.map((angle) => String(rounded(angle, 4))),
    ...PARTS.map(({ key }) => nm(target[key])),
    `${nm(target.total)} ± ${nm(target.standardError)}`,
    `${strehlText(target.strehl)} at ${micrometres(target.wavelength)}`,
  ]);
  const without = `without ${listed(removedModes, "and")}`;
  return [
    `Errors of ${counted(targets.length, "target")} in nm rms, ${without}, with the ${method} method:`,
    ...numberTable([["Target", "x″", "y″", ...PARTS.map(({ name }) => name), "Total", "Strehl"], ...rows]),
  ];
}

export function mapLines({ axisArcsec, strehl, wavelength }: tomography.FieldMap): string[] {
  const labels = Array.from(axisArcsec, (angle) => String(rounded(angle)));
  const rows = listsOf(strehl).map((row, y) => [labels[y], ...row.map(strehlText)]);
  return [
    "",
    `Strehl ratio at ${micrometres(wavelength)}:`,
    ...numberTable([["y″ \\ x″", ...labels], ...rows.reverse()]),
  ];
}

export function altitudeLines({ altitudes, tomography }: tomography.AltitudeErrors): string[] {
  const curves = listsOf(tomography);
  const rows = Array.from(altitudes, (altitude, k) => [String(altitude), ...curves.map((curve) => nm(curve[k]))]);
  return [
    "",
    "Tomographic error in nm rms, if all the turbulence lay at one altitude:",
    ...numberTable([["Altitude (m)", ...curves.map((_, index) => `Target ${index}`)], ...rows]),
  ];
}
