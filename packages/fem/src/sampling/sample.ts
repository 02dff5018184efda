import { type NdArray, NumericalError } from "@ao/core";
import type { Domain } from "../assembly/domain.js";
import { Program } from "../assembly/program.js";
import { quadrature, type Rule } from "../assembly/quadrature.js";
import type { Step } from "../assembly/tape.js";
import { centerOf, itemVertices } from "../assembly/view.js";
import type { Coefficient } from "../forms/api.js";
import { checkShape, plainEntries, toFormula } from "../forms/expression.js";
import { Lowering } from "../forms/lowering.js";
import type { Scalar } from "../forms/scalars.js";
import { formatPoint } from "../support.js";

/** Points of an item, at which things are only evaluated. */
export const atPoints = (points: Rule["points"]): Rule => ({ points, weights: points.map(() => 1 / points.length) });

/** (items, points, outputs): some nodes' values at the points of a rule, or at the domain's scattered points. */
export function sample(
  domain: Domain,
  outputs: readonly Scalar[],
  rule = quadrature(domain.dimension, 0),
): Float64Array {
  const program = new Program(domain, rule, outputs);
  const { items } = program;
  const starts = Int32Array.from(rule.points.flatMap((_, q) => outputs.map((output) => program.rowOf(output, q))));
  const values = new Float64Array(domain.count * starts.length);
  const collect: Step = (r, n) => {
    for (let c = 0; c < n; c++) {
      for (let k = 0; k < starts.length; k++) values[items[c] * starts.length + k] = r[starts[k] + c];
    }
  };
  program.prepare((tape) => tape.take(collect))();
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad < 0) return values;
  const vertices = itemVertices(domain.sides[0], Math.floor(bad / starts.length), domain.dimension + 1);
  const place = formatPoint(centerOf(domain.mesh, vertices));
  throw new NumericalError(`A value is ${values[bad]} near ${place}, expected a finite number.`);
}

/** The components of a coefficient, which must have a certain shape if one is given. */
export function componentsOf(at: Lowering, name: string, value: Coefficient, expected?: readonly number[]) {
  const tensor = at.tensor(toFormula(value));
  if (expected) checkShape(name, tensor.shape, expected);
  return { shape: tensor.shape, components: plainEntries(at, name, tensor) };
}

/** (items × points, ...its shape): a coefficient's values. */
export function sampleCoefficient(
  domain: Domain,
  name: string,
  value: Coefficient,
  options: { readonly rule?: Rule; readonly shape?: readonly number[] } = {},
): NdArray {
  const { shape, components } = componentsOf(new Lowering(domain), name, value, options.shape);
  const count = domain.count * (options.rule?.points.length ?? 1);
  return { data: sample(domain, components, options.rule), shape: [count, ...shape] };
}
