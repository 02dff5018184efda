import { InputError, type NdArray } from "@ao/core";
import { checkChoice, checkOptions, checkVector, describe } from "@ao/core/internal";
import { checkExponent } from "../fractional/operator.js";
import { evaluateRule, sincRule, sincStep } from "../fractional/sinc-rule.js";
import type { AffineCoefficients, QueryOptions, ReducedBasis, ReducedField, ReducedSolution } from "./api.js";
import { multiply } from "./dense.js";
import { estimateError } from "./error-estimate.js";
import { decodeContents, encodeContents, type Contents } from "./file.js";
import { type Factors, factorsAt, toNumbers } from "./model.js";
import { differentiate, type Modes, modesOf, solveByModes, solveByNodes } from "./projection.js";

/** Balances rounding against curvature in a central difference. */
const DIFFERENCE_STEP = Math.cbrt(Number.EPSILON);
/** The share of a range by which rounding may carry a parameter past its end. */
const RANGE_SLACK = 1e-12;

const isSame = (a: Float64Array, b: Float64Array): boolean => a.every((value, i) => value === b[i]);

/** The online stage. */
export class TrainedBasis implements ReducedBasis {
  readonly rank: number;
  readonly vectors: NdArray;
  readonly singularValues: Float64Array;
  readonly ranges: ReducedBasis["ranges"];
  private readonly contents: Contents;
  private readonly coefficients: AffineCoefficients;
  private last: { factors: Factors; modes: Modes } | undefined;

  constructor(contents: Contents, coefficients: AffineCoefficients) {
    this.rank = contents.vectors.shape[1];
    this.vectors = contents.vectors;
    this.singularValues = contents.singularValues;
    this.ranges = contents.ranges;
    this.contents = contents;
    this.coefficients = coefficients;
  }

  solve(parameters: ArrayLike<number>, exponent: number, options: QueryOptions = {}): ReducedSolution {
    const { projection, maxExponent } = this.contents;
    const point = toNumbers("parameters", parameters, this.ranges.length);
    checkExponent("exponent", exponent);
    checkOptions(options, ["sinc", "route"]);
    const { sinc, route = "eigen" } = options;
    checkChoice("route", route, ["eigen", "per-node"]);
    if (route === "per-node" && !sinc)
      throw new InputError('route is "per-node" with no sinc, expected its quadrature.');
    const step = sinc === undefined ? undefined : sincStep(sinc);
    const whole = Math.floor(exponent);
    const rule = step !== undefined && exponent > whole ? sincRule(exponent - whole, step) : undefined;
    const factors = this.factorsAt(point);
    let known: Modes | undefined;
    const modes = (): Modes => (known ??= this.modesAt(factors));
    const power = (value: number): number => (rule ? evaluateRule(rule, value) * value ** -whole : value ** -exponent);
    const isOutside = ([low, high]: readonly [number, number], i: number): boolean =>
      Math.max(low - point[i], point[i] - high) > RANGE_SLACK * (high - low);
    return {
      ...this.fieldOf(
        route === "eigen" ? solveByModes(modes(), power) : solveByNodes(projection, factors, whole, rule),
      ),
      extrapolated: exponent > maxExponent || this.ranges.some(isOutside),
      errorEstimate: () => estimateError(this.contents, modes(), factors, exponent),
      derivatives: () => ({
        parameters: this.ranges.map((_, i) =>
          this.fieldOf(differentiate(projection, modes(), exponent, this.slopeAt(point, i))),
        ),
        exponent: this.fieldOf(solveByModes(modes(), (value) => -Math.log(value) * value ** -exponent)),
      }),
    };
  }

  toBytes(): Uint8Array {
    return encodeContents(this.contents);
  }

  private factorsAt(point: Float64Array): Factors {
    const { stiffness, loads } = this.contents.projection;
    return factorsAt(this.coefficients, point, [stiffness.shape[0], loads.shape[0]]);
  }

  private modesAt(factors: Factors): Modes {
    const { last } = this;
    if (last && isSame(last.factors.stiffness, factors.stiffness) && isSame(last.factors.loads, factors.loads)) {
      return last.modes;
    }
    this.last = { factors, modes: modesOf(this.contents.projection, factors) };
    return this.last.modes;
  }

  /** The factors' derivatives in one parameter. If its range excludes zero, it may span decades, so the step is relative. */
  private slopeAt(point: Float64Array, index: number): Factors {
    const [low, high] = this.ranges[index];
    const [width, value] = [high - low, Math.abs(point[index])];
    const scale = (low > 0 || high < 0 ? Math.min(value, width) : width) || value || 1;
    const [behind, ahead] = [-1, 1].map((side) =>
      point.map((x, i) => (i === index ? x + side * DIFFERENCE_STEP * scale : x)),
    );
    const [before, after] = [this.factorsAt(behind), this.factorsAt(ahead)];
    const slope = (key: keyof Factors): Float64Array =>
      after[key].map((factor, t) => (factor - before[key][t]) / (ahead[index] - behind[index]));
    return { stiffness: slope("stiffness"), loads: slope("loads") };
  }

  private fieldOf(coordinates: Float64Array): ReducedField {
    const { vectors, outputs } = this.contents;
    return {
      coordinates,
      outputs: multiply(outputs, coordinates),
      field(out) {
        if (out !== undefined) checkVector("out", out, vectors.shape[0]);
        return multiply(vectors, coordinates, out);
      },
    };
  }
}

/**
 * Opens what `toBytes` wrote. A function cannot be stored, so the model's `coefficients` must be given again; it is
 * checked against its values at the training points. `name` is what error messages call the file.
 */
export function loadReducedBasis(
  bytes: Uint8Array,
  coefficients: AffineCoefficients,
  options: { name?: string } = {},
): ReducedBasis {
  if (!(ArrayBuffer.isView(bytes) && bytes.BYTES_PER_ELEMENT === 1)) {
    throw new InputError(`bytes is ${describe(bytes)}, expected the file's contents as a Uint8Array.`);
  }
  checkOptions(options, ["name"]);
  return new TrainedBasis(decodeContents(bytes, coefficients, options.name ?? "The reduced basis"), coefficients);
}
