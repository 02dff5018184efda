// Shared by the @ao packages. Not public: any release may change it.
export { decodeText } from "./text.js";
export { distinctNames, listNames, missingVariable } from "./choose.js";
export { wordAmongNumbers } from "./csv/columns.js";
export { RoundingError } from "./rounding-error.js";
export { STORAGE_KEY } from "./fits/write.js";
export { planFor, type Target, TARGETS } from "./targets.js";
export { sortedByRow } from "./triplets.js";
export { writingSteps } from "./write-variables.js";
