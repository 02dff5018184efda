import type { tomography } from "@ao/toolkit";
import type { GlobalOptions } from "../options.js";
import type { AppliedOptions } from "../slopes/applied.js";
import type { SlopeOptions } from "../slopes/source.js";

type EstimateOptions = Omit<tomography.ProfileOptions, "signal" | "onProgress">;

export interface ProfileOptions extends GlobalOptions, SlopeOptions, AppliedOptions, EstimateOptions {
  layers?: number;
  output?: string;
  plot?: string;
}
