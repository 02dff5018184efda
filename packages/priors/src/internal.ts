// Shared by the @ao packages. Not public: any release may change it.
export { valuesAt } from "./varying.js";
export { nodesOf } from "./elliptic/cells.js";
export { deferred } from "./gaussian.js";
export { scatteredMatern } from "./scattered/prior.js";
