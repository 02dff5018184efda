import { InputError, type Precision, ResourceError } from "@ao/core";
import { checkOptions, describe } from "@ao/core/internal";
import type { FftPlan, TrigonometricOptions } from "./api.js";
import { trigonometricLayout, type TrigonometricStep } from "./layout.js";
import { checkedAxes, checkedNorm, checkedShape } from "./options.js";
import { Plan, PLAN_OPTIONS } from "./plan.js";

/** The tables of an axis take up to 144 bytes a point. */
const MAX_LENGTH = 2 ** 24;

function planTrigonometric<P extends Precision>(
  kind: TrigonometricStep["kind"],
  shape: number | readonly number[],
  options: TrigonometricOptions<P>,
): FftPlan<P> {
  checkOptions(options, [...PLAN_OPTIONS, "norm", "type"]);
  const { type = 2 } = options;
  if (![1, 2, 3, 4].includes(type)) throw new InputError(`type is ${describe(type)}, expected 1, 2, 3 or 4.`);
  const lengths = checkedShape(shape);
  const axes = checkedAxes(lengths, options.axes, 1);
  for (const axis of axes) {
    if (kind === "cosine" && type === 1 && lengths[axis] === 1) {
      throw new InputError(`Axis ${axis} has 1 point, expected at least 2 for a cosine transform of type 1.`);
    }
    if (lengths[axis] > MAX_LENGTH) {
      throw new ResourceError(
        `Axis ${axis} has ${lengths[axis]} points, more than the ${MAX_LENGTH} that a ${kind} transform can have.`,
      );
    }
  }
  return new Plan(trigonometricLayout(lengths, axes, checkedNorm(options.norm), kind, type), options);
}

/**
 * Plans a discrete cosine transform of real arrays, like SciPy's `dctn` and `idctn`. Any lengths will do.
 * The default, type 2, is X[k] = 2 Σ x[j] cos(π k (2j + 1) / 2n) along each axis.
 */
export function cosineTransform<P extends Precision = "float64">(
  shape: number | readonly number[],
  options: TrigonometricOptions<P> = {},
): FftPlan<P> {
  return planTrigonometric("cosine", shape, options);
}

/**
 * Plans a discrete sine transform of real arrays, like SciPy's `dstn` and `idstn`. Any lengths will do.
 * The default, type 2, is X[k] = 2 Σ x[j] sin(π (k + 1) (2j + 1) / 2n) along each axis.
 */
export function sineTransform<P extends Precision = "float64">(
  shape: number | readonly number[],
  options: TrigonometricOptions<P> = {},
): FftPlan<P> {
  return planTrigonometric("sine", shape, options);
}
