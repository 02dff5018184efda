import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";

/** Bytes in a float64. */
export const DOUBLE = 8;

export type JobProduct = (job: number, from: number, to: number) => void;

/** What assembly/layered/index.ts exports. Objects and arrays are pointers. */
interface Exports {
  createPropagation(
    sourceCount: number,
    stripCount: number,
    patches: number,
    crossings: number,
    strips: number,
    longestRowBytes: number,
  ): number;
  propagate: JobProduct;
  createGradients(sensors: number, lattices: number): number;
  takeGradients: JobProduct;
  takeGradientsAdjoint: JobProduct;
  createNoise(count: number, sensors: number, energies: number): number;
  weighByNoise(job: number, from: number, to: number, whitens: boolean): void;
  createSynthesis(rows: number, columns: number, layers: number, patches: number, gains: number): number;
  synthesize: JobProduct;
  synthesizeAdjoint: JobProduct;
  createBlocks(lines: number, columns: number, layers: number, rank: number, diagonal: number, factor: number): number;
  multiplyBlocks: JobProduct;
  subtract(r: number, x: number, bytes: number): void;
  subtractOuterProducts(z: number, vectors: number, count: number, r: number, bytes: number): void;
  multiplyEach(z: number, weights: number, r: number, bytes: number): void;
  createDescent(x: number, r: number, p: number, work: number, diagonal: number, bytes: number): number;
  measureResidual(job: number): void;
  turn(job: number): void;
  descend(job: number): void;
  follow(job: number, y: number, x: number, bytes: number): void;
}

/** `Own` lists the kernels that only one method has. */
export type LayeredKernels<Own = unknown> = Kernels<Exports & Own>;

export const loadLayeredKernels = <Own = unknown>(threads: number): LayeredKernels<Own> =>
  instantiate(binary, { threads });

/** A product of vectors in the kernels' memory. */
export type Product = (from: number, to: number) => void;

/** A linear map between float64 vectors in the kernels' memory, given by their pointers, so that a chain copies nothing. */
export interface KernelOperator {
  readonly rows: number;
  readonly columns: number;
  apply(x: number, out: number): void;
  applyAdjoint(y: number, out: number): void;
}

/** A vector of zeros in the kernels' memory. */
export const newVector = ({ exports }: LayeredKernels, length: number): number => exports.allocate(DOUBLE * length);

/** A B, through the vector at `between`, which several products may share. */
export function chain(A: KernelOperator, between: number, B: KernelOperator): KernelOperator {
  return {
    rows: A.rows,
    columns: B.columns,
    apply(x, out) {
      B.apply(x, between);
      A.apply(between, out);
    },
    applyAdjoint(y, out) {
      A.applyAdjoint(y, between);
      B.applyAdjoint(between, out);
    },
  };
}
