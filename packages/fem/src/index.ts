export type { Constraints, DirichletCondition } from "./constraints/api.js";
export { dirichlet } from "./constraints/dirichlet.js";
export type * from "./forms/api.js";
export { coefficient } from "./forms/expression.js";
export { bilinearForm, functional, integrate, linearForm } from "./forms/forms.js";
export { abs, cos, exp, log, max, min, sin, sqrt, tanh } from "./forms/functions.js";
export {
  average,
  div,
  dot,
  grad,
  identityTensor,
  inner,
  jump,
  normal,
  outer,
  position,
  sym,
  trace,
  transpose,
} from "./forms/operators.js";
export { byCell, byRegion } from "./forms/piecewise.js";
export { errorNorm, lumpedMass, massMatrix, project, stiffnessMatrix } from "./forms/standard.js";
export * from "./mesh/index.js";
export { interpolate } from "./sampling/interpolate.js";
export { evaluate, evaluationMatrix, pointSources } from "./sampling/points.js";
export { fieldsToVtu } from "./sampling/vtu.js";
export type { Family, FunctionSpace, FunctionSpaceOptions, MixedSpace } from "./spaces/api.js";
export { field } from "./spaces/field.js";
export { functionSpace, mixedSpace } from "./spaces/space.js";
