import { faultFormat } from "../fault/format.js";
import { oscillatoryFormat } from "../oscillatory/format.js";
import type { Problem } from "./api.js";
import type { ProblemFormat } from "./format.js";
import { transientFormat } from "./transient.js";

/** The format of each `model`. */
export const FORMATS: Readonly<Record<string, ProblemFormat<Problem>>> = {
  "transient-hydraulic": transientFormat,
  "oscillatory-hydraulic": oscillatoryFormat,
  "fault-transmissibility": faultFormat,
};

/** The keys that hold names, which YAML must not read as numbers. */
export const TEXT_KEYS = ["name", "pump", "well", "fixedHead"];
