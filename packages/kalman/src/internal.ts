// Shared by the @ao packages. Not public: any release may change it.
export { type FrequencyRecord, type FrequencySolver, frequencySolver } from "./distributed/equations.js";
