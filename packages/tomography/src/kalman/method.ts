import { InputError } from "@ao/core";
import type { Method } from "@ao/optics";
import { isCalm } from "@ao/optics/internal";
import { needsAlike } from "../alike.js";
import { completionEngine } from "../completion/engine.js";
import type { MethodTraits } from "../engine.js";
import { kalmanEngine } from "./engine.js";
import { noiseFloorFor } from "./tuning.js";

/** Refuses the filter where one fixed matrix is needed, as it is by `product`. */
export function checkStatic(method: Method | undefined, product: string): void {
  if (method !== "kalman") return;
  throw new InputError(
    `The kalman method is a filter with a memory, and ${product} needs a static map; choose another method.`,
  );
}

export const kalmanMethod: MethodTraits = {
  create: kalmanEngine,
  staticTwin: (geometry, settings) => completionEngine(geometry, { ...settings, threads: 1 }),
  // Only the twin solves to it.
  tolerance: () => 1e-3,
  noiseFloor: ({ isLowOrder }, geometry, { iterations }) => (isLowOrder ? 0.01 : noiseFloorFor(geometry, iterations)),
  notes: ({ winds }, geometry) =>
    winds === "known" && isCalm(geometry) ? ["No layer has a windSpeed, so the known winds are all zero."] : [],
  objection: needsAlike,
};
