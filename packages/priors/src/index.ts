export type { Prior } from "./api.js";
export { type VonKarman, vonKarman, type VonKarmanOptions } from "./von-karman.js";
