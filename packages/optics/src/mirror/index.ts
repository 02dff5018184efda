export { type Band, type BandRow, entryOf, rowBetween, transposed } from "./band.js";
export type { Influence, MirrorGeometry } from "./geometry.js";
export { CUBIC, indexOf, influenceAt, valuesAt } from "./influence.js";
export { interactionMatrix } from "./interaction.js";
export { type LitAverage, litAverage } from "./lit-average.js";
export * from "./path.js";
export { separable, type SeparableTerm } from "./separable.js";
