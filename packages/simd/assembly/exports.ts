// What the JavaScript runtime needs from every module: `export *` this from a package's assembly/index.ts.
export { allocate, mark, release, reserve } from "./memory";
export { reportFailure, serve, setThreadCount } from "./pool";
