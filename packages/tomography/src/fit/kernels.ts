import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";

type Solve = (panels: number, starts: number, tiles: number, inverses: number, x: number) => void;

/** What skyline.ts, tiled-solve.ts and weigh.ts in assembly/ export. Arrays are pointers. */
interface Exports {
  factorSkyline(panels: number, firsts: number, starts: number, values: number): boolean;
  solveShortTiles: Solve;
  solveSingleTiles: Solve;
  solveDoubleTiles: Solve;
  weighWithoutModes(size: number, axis: number, weights: number, projector: number, values: number): void;
}

export type FitKernels = Kernels<Exports>;

export const loadKernels = (): FitKernels => instantiate(binary);
