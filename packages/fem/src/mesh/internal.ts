// What spaces and forms need of a mesh.
export { cellTreeOf, locatorOf, type Locator } from "./locate.js";
export { boundaryFacets, periodicEdges, periodicFacets } from "./periodic.js";
export { cellMeasure, LOCAL_EDGES, LOCAL_FACETS, outwardSign } from "./simplex.js";
export { checkMesh, named, readRows } from "./tables.js";
export { edgesOf, facetsOf, findEntity, namedFacets, type Entities, type Facets, type FacetSides } from "./topology.js";
export { withRegions } from "./vtu.js";
