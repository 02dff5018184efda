// Shared by the @ao packages. Not public: any release may change it.
export * from "./correction.js";
export * from "./document/index.js";
export * from "./geometry.js";
export { geometryOf, truthOf } from "./geometry-of.js";
export * from "./illumination.js";
export { importWith, programOf } from "./import/import.js";
export { parsePyTomoAo, type PyTomoAoParameters } from "./import/pytomoao/parameters.js";
export { reportLines } from "./import/report.js";
export * from "./mirror/index.js";
export { pathsIn } from "./load.js";
export * from "./modes.js";
export * from "./placement.js";
export { METHODS } from "./schema.js";
export { presetText } from "./presets/index.js";
export { profileScales, publishedProfile } from "./profile/published.js";
export { settlingFramesOf } from "./simulation/simulation.js";
export * from "./units.js";
export { validateLoop, validateSettings } from "./validate.js";
