import { describe } from "vitest";

// The suites share one process: loading and compiling the package for each would take longer than most of them.
describe("create", async () => void (await import("./mesh/create.js")));
describe("derive", async () => void (await import("./mesh/derive.js")));
describe("gmsh", async () => void (await import("./mesh/gmsh.js")));
describe("locate", async () => void (await import("./mesh/locate.js")));
describe("refine", async () => void (await import("./mesh/refine.js")));
describe("triangulate", async () => void (await import("./mesh/triangulate.js")));
