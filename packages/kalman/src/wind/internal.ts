export { paperWindCost } from "./cost.js";
