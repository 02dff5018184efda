// Shared by the @ao packages. Not public: any release may change it.
export { type Allocator, type ArrayType, instantiate, type Kernels, usableThreads } from "./instantiate.js";
