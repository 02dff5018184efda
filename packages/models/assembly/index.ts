// What JavaScript calls; src/responses/pencil.ts describes each.
export * from "../../simd/assembly/exports";
export { factorShifts, solveShifts } from "./direct";
export { solveByLanczos } from "./lanczos";
export { addSensitivities } from "./sensitivities";
