import type { FloatArray, Precision } from "@ao/core";
import { checkFloatArray, checkOptions, checkPrecision } from "@ao/core/internal";
import type { WorkspaceOptions } from "./api.js";

export function chosenPrecision(options: WorkspaceOptions = {}): Precision {
  checkOptions(options, ["precision"]);
  const { precision = "float64" } = options;
  checkPrecision(precision);
  return precision;
}

export function precisionOf(b: FloatArray): Precision {
  checkFloatArray("b", b);
  return b.BYTES_PER_ELEMENT === 4 ? "float32" : "float64";
}
