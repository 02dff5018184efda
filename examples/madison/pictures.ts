import type { EstimatedField, OscillatoryProblem, OscillatoryResult } from "@ao/toolkit";
import { fitsOf } from "../../packages/cli/src/invert/reports/oscillatory.js";
import { boxAround, fieldPanels, phasorRows, savePicture } from "../support/picture.js";

export async function drawMaps({ wells }: OscillatoryProblem, map: OscillatoryResult, both: OscillatoryResult) {
  const options = { unit: "m", box: boxAround(wells), wells };
  const row = (title: string, label: string, { mesh, estimate, deviation }: EstimatedField) => [
    ...fieldPanels(mesh, [{ title, values: estimate }], { ...options, label }),
    ...fieldPanels(mesh, [{ title: "Standard deviation", values: deviation }], { ...options, label }),
  ];
  await savePicture("madison", "maps", {
    title: "A bedrock fracture near Madison, Wisconsin",
    subtitle: "From 240 phasors between five wells, at periods of 4 to 300 s",
    rows: [
      row("With one storativity", "ln T (m²/s)", map.fields[0]),
      row("With a map of storativity", "ln T (m²/s)", both.fields[0]),
      row("That map", "ln S", both.fields[1]),
    ],
  });
}

export async function drawFits({ phasors }: OscillatoryResult): Promise<void> {
  await savePicture("madison", "fits", {
    title: "The phasors for a unit rate",
    subtitle: "Points are readings, and lines the map of ln T",
    rows: phasorRows(fitsOf(phasors)),
  });
}
