// What the priors need of the fractional operators beyond their public interface.
export { createFractional, type FractionalParts } from "./operator.js";
export { rationalRule } from "./rational-rule.js";
export { lowerBound, upperBound } from "./spectrum.js";
