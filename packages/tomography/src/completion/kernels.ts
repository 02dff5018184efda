import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";

/** Floats in a SIMD vector. */
export const LANES = 4;

/** What `solve` returns, by number. */
export const OUTCOMES = ["converged", "max-iterations", "breakdown", "no-signal", "slope-too-large"] as const;

/** What assembly/index.ts exports. Objects and arrays are pointers. */
interface Exports {
  createTorus(rows: number, columns: number): number;
  createSpectrum(torus: number, channels: number, columns: number): number;
  createSensor(whitening: number, removed: number, packedGap: number, gridGap: number): number;
  createTile(
    torus: number,
    sensor: number,
    channel: number,
    strip: number,
    size: number,
    firstRow: number,
    litRows: number,
    weights: number,
    sources: number,
  ): number;
  createProjection(
    torus: number,
    data: number,
    symbol: number,
    planes: number,
    lines: number,
    oversampling: number,
    targets: number,
    size: number,
    modes: number,
    wavefronts: number,
  ): number;
  addView(projection: number, target: number, plane: number, oversampling: number, ...taps: number[]): void;
  createCompletion(projection: number, symbol: number, tiles: number, tolerance: number, report: number): number;
  solve(job: number, frame: number, isSingle: boolean, isPacked: boolean, limit: number, isFixed: boolean): number;
  phaseOf(projection: number): number;
  transpose(job: number, frame: number, steps: number, count: number): void;
  reset(job: number): void;
}

export type CompletionKernels = Kernels<Exports>;

export const loadKernels = (threads: number): CompletionKernels => instantiate(binary, { threads });
