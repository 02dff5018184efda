// Shared by the @ao packages. Not public: any release may change it.
export { cellTreeOf, checkMesh, facetsOf, readRows } from "./mesh/internal.js";
export { cellMeasure } from "./mesh/simplex.js";
export { FLUX_FAMILIES } from "./spaces/elements.js";
export { type NormalTraces, normalTraces } from "./spaces/traces.js";
export { formatPoint } from "./support.js";
export { quadrature } from "./assembly/quadrature.js";
export { boundaryFacets, facetsIn, LOCAL_EDGES, LOCAL_FACETS } from "./mesh/internal.js";
export { numberingOf } from "./spaces/numbering.js";
export { kdTree } from "./mesh/kd-tree.js";
