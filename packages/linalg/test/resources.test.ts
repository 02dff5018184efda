import { expect, test } from "vitest";
import { bytesPerCall, runScript } from "../../../tooling/test/helpers.js";

const prelude = `
  import { cholesky, ldl, lu, matmul, qr, svd, symmetricEigen } from "@ao/linalg";
  const matrix = (rows, columns, Type = Float64Array) => ({
    data: new Type(rows * columns).map((_, i) => (i % (columns + 1) === 0 ? columns : 0.3)),
    shape: [rows, columns],
  });`;

test("products into out allocate nothing, even as shapes and precisions alternate", () => {
  const setup = `${prelude}
    const [A, B, x] = [matrix(14, 20), matrix(20, 9), matrix(20, 1)];
    const S = matrix(7, 7, Float32Array);
    const options = [{ out: matrix(14, 9), alpha: 0.3, beta: 0.5 }, { out: matrix(14, 1) }, { out: matrix(7, 7, Float32Array) }];
    const call = () => { matmul(A, B, options[0]); matmul(A, x, options[1]); matmul(S, S, options[2]); };`;
  expect(bytesPerCall(setup, 10_000)).toBeLessThan(1);
});

test("solves into out allocate nothing", () => {
  const setup = `${prelude}
    const A = matrix(30, 30);
    const factors = [cholesky(A), cholesky(matrix(30, 30, Float32Array)), lu(A), ldl(A), qr(A)];
    factors.push(lu({ data: matrix(30, 15).data.map((_, i) => Math.sin(i * i)), shape: [15, 15], complex: true }));
    const [b, out] = [new Float64Array(30).fill(0.7), new Float64Array(30)];
    const call = () => { for (let i = 0; i < factors.length; i++) factors[i].solve(b, out); };`;
  expect(bytesPerCall(setup, 3000)).toBeLessThan(1);
});

test.each([
  { size: 100, count: 10_000 },
  { size: 1030, count: 100 },
])("a synchronous loop that drops $count factors of size $size does not keep them", ({ size, count }) => {
  const grownBytes = runScript(`${prelude}
    const [A, b] = [matrix(${size}, ${size}), matrix(${size}, 1)];
    const before = process.memoryUsage.rss();
    for (let i = 0; i < ${count}; i++) cholesky(A).solve(matmul(A, b).data);
    console.log(process.memoryUsage.rss() - before);`);
  // Keeping them would take over 400 MB.
  expect(Number(grownBytes)).toBeLessThan(200e6);
});

test("10,000 of each other decomposition leave nothing behind, on the heap or in WebAssembly memory", () => {
  const grownBytes = runScript(
    `${prelude}
    const [A, b] = [matrix(6, 6), new Float64Array(6)];
    const held = async (count) => {
      for (let i = 0; i < count; i++) {
        for (const factorise of [lu, ldl, qr]) factorise(A).solve(b);
        svd(A);
        symmetricEigen(A);
      }
      gc();
      await new Promise(setImmediate);
      gc();
      return process.memoryUsage().heapUsed + process.memoryUsage().external;
    };
    const before = await held(1000);
    console.log((await held(10_000)) - before);`,
    { flags: ["--expose-gc"] },
  );
  // Keeping any one kind would take over 3 MB.
  expect(Number(grownBytes)).toBeLessThan(1e6);
});

test("only large problems start workers", () => {
  const started = runScript(`${prelude}
    let workers = 0;
    process.on("worker", () => workers++);
    for (const size of [150, 400]) {
      const A = matrix(size, size);
      cholesky(A, { threads: 2 }).solveMatrix(matmul(A, A, { threads: 2 }));
      await new Promise(setImmediate);
      console.log(workers);
    }`);
  expect(started).toBe("0\n1\n");
});
