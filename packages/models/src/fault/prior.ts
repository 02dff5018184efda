import { InputError } from "@ao/core";
import { checkOptions, checkPositive, describe } from "@ao/core/internal";
import { joinPriors } from "@ao/inverse";
import { ellipticPrior, type Prior, whittleMatern } from "@ao/priors";
import type { Fault, FaultFlow, FaultPriorCoefficients, FaultPriorOptions, FaultPriorStatistics } from "./api.js";
import { byFault } from "./parameters.js";

function priorOn({ mesh }: Fault, options: FaultPriorOptions): Prior {
  const given = options as FaultPriorCoefficients & FaultPriorStatistics;
  checkOptions(given, ["delta", "gamma", "exponent", "sigma", "range", "smoothness", "mean"]);
  const { dimension } = mesh;
  const { delta, gamma, exponent = dimension, sigma, range, smoothness = dimension / 2, mean } = given;
  if ((delta ?? gamma ?? given.exponent) === undefined) return whittleMatern(mesh, { sigma, range, smoothness, mean });
  if ((sigma ?? range ?? given.smoothness) !== undefined) {
    throw new InputError(
      "delta, gamma or exponent is given with sigma, range or smoothness, expected one of the two sets.",
    );
  }
  checkPositive("delta", delta);
  checkPositive("gamma", gamma);
  if (!(exponent > dimension / 2)) {
    throw new InputError(
      `exponent is ${describe(exponent)}, expected more than ${dimension / 2}, for a finite variance.`,
    );
  }
  return ellipticPrior(mesh, { reaction: delta, diffusion: gamma, exponent, mean });
}

/** Options hold no plain objects, so a record of them is told apart whatever the faults are called. */
const isByName = (options: object): options is Readonly<Record<string, FaultPriorOptions>> =>
  Object.values(options ?? {}).some((value) => Object.prototype.toString.call(value) === "[object Object]");

/** Independent Gaussian priors for ln t on a model's faults: alike on all, or with options for each by its name. */
export function faultPrior(
  model: FaultFlow,
  options: FaultPriorOptions | Readonly<Record<string, FaultPriorOptions>>,
): Prior {
  const faults: readonly Fault[] = model?.faults;
  if (!Array.isArray(model?.faults))
    throw new InputError(`model is ${describe(model)}, expected one made by faultFlow.`);
  const each = isByName(options) ? byFault("options", faults, options) : faults.map(() => options);
  const priors = faults.map((fault, k) => priorOn(fault, each[k]));
  return priors.length === 1 ? priors[0] : joinPriors(priors).prior;
}
