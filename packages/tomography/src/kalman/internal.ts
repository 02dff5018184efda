export { settlingTimeOf } from "./tuning.js";
