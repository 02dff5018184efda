import { METHODS } from "@ao/optics/internal";

/** The methods that are one fixed map from a frame to its estimate, as a budget and a matrix need. */
export const STATIC_METHODS = METHODS.filter((method) => method !== "kalman");
