// Shared by the @ao packages. Not public: any release may change it.
export { cellTreeOf, checkMesh, facetsOf, readRows } from "./mesh/internal.js";
