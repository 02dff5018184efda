import { expect, test } from "vitest";
import { bytesPerCall, runScript } from "../../../tooling/test/helpers.js";

test("repeated solves by GMRES, LSQR, Steihaug, Lanczos and the shifted methods allocate nothing", () => {
  const setup = `
    import { diagonal, toComplex } from "@ao/core";
    import * as krylov from "@ao/krylov";
    const entries = Float64Array.of(1.5, 2.5, 3.5, 4.5, 5.5, 9.5);
    const [A, b] = [diagonal(entries), entries.map(Math.sin)];
    const complexA = toComplex(diagonal(entries.slice(3)));
    const inverse = ({ re }) => diagonal(entries.map((value) => 1 / (value + re)));
    const shifted = krylov.mpgmresShWorkspace({ K: A, shifts: [0.5, { re: 1, im: 2 }], inverse }, { taus: [1, 4], restart: 1 });
    const [weights, out] = [Float64Array.of(0.5, 0.25), new Float64Array(12)];
    const flexible = krylov.fgmresWorkspace(6, { restart: 2 });
    const bicgstab = krylov.bicgstabWorkspace(6);
    const [lsqr, steihaug] = [krylov.lsqrWorkspace(6, 6), krylov.steihaugWorkspace(6)];
    const lanczos = krylov.lanczosWorkspace(6, { basisSize: 3 });
    const [few, damped, bounded] = [{ maxIterations: 3 }, { damping: 0.5, maxIterations: 2 }, { radius: 0.5 }];
    const loose = { tolerance: 1e-3 };
    const locking = { tolerance: 0.5, start: b };
    function call() {
      flexible.solve(A, b, few);
      bicgstab.solve(complexA, b);
      lsqr.solve(A, b, damped);
      steihaug.solve(A, b, bounded);
      lanczos.solve(A, locking);
      shifted.solve(b, loose);
      shifted.sum(weights, out);
    }`;
  expect(bytesPerCall(setup, 2000)).toBeLessThan(1);
});

test("dropped workspaces give their memory back", () => {
  const script = `
    import { cgWorkspace, gmresWorkspace } from "@ao/krylov";
    async function held() {
      for (let i = 0; i < 2; i++) await new Promise((resolve) => setTimeout(resolve, 10, gc()));
      return process.memoryUsage().heapUsed + process.memoryUsage().external;
    }
    const before = await held();
    // One in a hundred is long enough for a WebAssembly memory.
    for (let i = 0; i < 10000; i++) (i % 200 === 0 ? gmresWorkspace : cgWorkspace)(i % 100 === 0 ? 10000 : 100);
    console.log((await held()) - before);`;
  expect(Number(runScript(script, { flags: ["--expose-gc"] }))).toBeLessThan(2e6);
});
