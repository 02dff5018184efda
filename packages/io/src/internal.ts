// Shared by the @ao packages. Not public: any release may change it.
export { decodeSavedText, decodeText } from "./text.js";
export { distinctNames, listNames, missingVariable } from "./choose.js";
export { wordAmongNumbers } from "./csv/columns.js";
export { nearestName } from "./nearest.js";
export { RoundingError } from "./rounding-error.js";
export { STORAGE_KEY } from "./fits/write.js";
export { titleOf, rowError, type TableColumn, type TableOptions, type TextTable } from "./table/api.js";
export { isMissing, isNumber } from "./table/cells.js";
export { columnNumbers } from "./table/numbers.js";
export { readTable } from "./table/read.js";
export { planFor, type Target, TARGETS } from "./targets.js";
export { sortedByRow } from "./triplets.js";
export { writingSteps } from "./write-variables.js";
