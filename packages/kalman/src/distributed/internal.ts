export { type FrequencyRecord, type FrequencySolver, frequencySolver } from "./equations.js";
