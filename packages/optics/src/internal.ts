// Shared by the @ao packages. Not public: any release may change it.
export * from "./document/index.js";
export * from "./geometry.js";
export * from "./modes.js";
export { METHODS } from "./schema.js";
export { validateSettings } from "./validate.js";
