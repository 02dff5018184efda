import type { InversionResult, Problem } from "@ao/toolkit";
import type { Reporter } from "./api.js";
import { faultReporter } from "./fault.js";
import { oscillatoryReporter } from "./oscillatory.js";
import { transientReporter } from "./transient.js";

type Reporters = {
  readonly [Model in Problem["model"]]: Reporter<
    Extract<Problem, { model: Model }>,
    Extract<InversionResult, { model: Model }>
  >;
};

const REPORTERS: Reporters = {
  "transient-hydraulic": transientReporter,
  "oscillatory-hydraulic": oscillatoryReporter,
  "fault-transmissibility": faultReporter,
};

export const reporterOf = ({ model }: Problem): Reporter<Problem, InversionResult> => REPORTERS[model];
