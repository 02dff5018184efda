// What spaces and forms need of a mesh.
export { cellTreeOf } from "./locate.js";
export { boundaryFacets, periodicEdges, periodicFacets } from "./periodic.js";
export { cellMeasure, LOCAL_EDGES, LOCAL_FACETS, outwardSign } from "./simplex.js";
export { checkMesh, named, readRows } from "./tables.js";
export { cellsIn, edgesOf, facetsIn, facetsOf, firstSides, namedFacets, type FacetSides } from "./topology.js";
export { withRegions } from "./vtu.js";
