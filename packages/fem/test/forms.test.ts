import { describe } from "vitest";

// The suites share one process: loading and compiling the package for each would take longer than most of them.
describe("assembly", async () => void (await import("./forms/assembly.js")));
describe("convergence", async () => void (await import("./forms/convergence.js")));
describe("dirichlet", async () => void (await import("./forms/dirichlet.js")));
describe("models", async () => void (await import("./forms/models.js")));
describe("sampling", async () => void (await import("./forms/sampling.js")));
