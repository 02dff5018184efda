export type { Mesh } from "./api.js";
