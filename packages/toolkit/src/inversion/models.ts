import { faultInversion } from "../fault/inversion.js";
import { transientInversion } from "../hydraulic/transient.js";
import { oscillatoryInversion } from "../oscillatory/inversion.js";
import type { Problem } from "../problem/api.js";
import type { ResultOf } from "./api.js";
import type { Method } from "./method.js";

/** How each `model` is inverted. */
export const METHODS: { readonly [P in Problem as P["model"]]: Method<P, ResultOf<P>> } = {
  "transient-hydraulic": transientInversion,
  "oscillatory-hydraulic": oscillatoryInversion,
  "fault-transmissibility": faultInversion,
};
