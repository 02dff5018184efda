import { instantiate, type Kernels } from "@ao/simd/internal";
import type { CompletionKernels } from "../completion/kernels.js";
import { binary } from "../kernels.generated.js";

/** What `stepKalman` returns, by number. */
export const OUTCOMES = ["updated", "restarted", "coasted", "slope-too-large"] as const;

/** What assembly/kalman/index.ts exports. Objects and arrays are pointers. */
interface Exports {
  createKalman(
    completion: number,
    states: number,
    scratchLines: number,
    gain: number,
    toPlanes: number,
    advance: number,
    slopeCount: number,
  ): number;
  stepKalman(filter: number, frame: number, isSingle: boolean, isPacked: boolean, iterations: number): number;
  resetKalman(filter: number): void;
  viewKalman(filter: number, terms: number, spectrum: number, field: number): void;
  kalmanLine(filter: number, group: number, state: number): number;
}

export type KalmanKernels = Kernels<Exports & CompletionKernels["exports"]>;

export const loadKernels = (threads: number): KalmanKernels => instantiate(binary, { threads });
