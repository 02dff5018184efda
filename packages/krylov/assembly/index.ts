export * from "../../simd/assembly/exports";
export * from "./basis";
export * from "./cg";
