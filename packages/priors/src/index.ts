export { type VonKarman, vonKarman, type VonKarmanOptions } from "./von-karman.js";
