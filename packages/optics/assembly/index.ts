export * from "../../simd/assembly/exports";
