export * from "./dense/index.js";
export * from "./distributed/index.js";
export * from "./wind/index.js";
