export { availableThreads, hasSimd } from "./platform.js";
