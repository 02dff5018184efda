import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";

type Solve = (panels: number, starts: number, places: number, tiles: number, x: number) => void;

/** What assembly/skyline.ts and assembly/weigh.ts export. Arrays are pointers. */
interface Exports {
  factorSkyline(panels: number, firsts: number, starts: number, values: number): boolean;
  solveSingleTiles: Solve;
  solveDoubleTiles: Solve;
  weighWithoutModes(
    size: number,
    axis: number,
    weights: number,
    projector: number,
    scale: number,
    values: number,
  ): void;
}

export type FitKernels = Kernels<Exports>;

export const loadKernels = (): FitKernels => instantiate(binary);
