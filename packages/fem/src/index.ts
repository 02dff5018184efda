export * from "./mesh/index.js";
