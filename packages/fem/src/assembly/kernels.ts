// The operations that WebAssembly lacks. Each handles n cells, whose numbers lie side by side in rows of r.
import type { Binary, Unary } from "../forms/scalars.js";
import type { Instruction } from "./tape.js";

/** Row `out` from the rows that start at a, b and c. */
export type Kernel = (r: Float64Array, n: number, out: number, a: number, b: number, c: number) => void;

// One loop for each operation: a shared loop with the operation as an argument would not be inlined.
export const KERNELS: Record<Exclude<Unary | Binary | "select", Instruction>, Kernel> = {
  pow(r, n, out, a, b) {
    for (let i = 0; i < n; i++) r[out + i] = r[a + i] ** r[b + i];
  },
  select(r, n, out, a, b, c) {
    for (let i = 0; i < n; i++) r[out + i] = r[a + i] > 0 ? r[b + i] : r[a + i] <= 0 ? r[c + i] : NaN;
  },
  exp(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.exp(r[a + i]);
  },
  log(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.log(r[a + i]);
  },
  sign(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.sign(r[a + i]);
  },
  sin(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.sin(r[a + i]);
  },
  cos(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.cos(r[a + i]);
  },
  tanh(r, n, out, a) {
    for (let i = 0; i < n; i++) r[out + i] = Math.tanh(r[a + i]);
  },
};
