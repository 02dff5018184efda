// What a package's kernels build on.
export { allocate, create, mark, release, reserve } from "./memory";
export { parallelFor, threadCount } from "./pool";
