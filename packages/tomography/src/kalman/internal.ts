export { filterSettlingFrames } from "./tuning.js";
