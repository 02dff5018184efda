// Transient and oscillatory data are both weighted sums of an aquifer's responses at complex shifts.
import type { Complex } from "@ao/core";
import type { AquiferModel } from "../aquifer/api.js";
import type { ModelSolution } from "@ao/inverse";

/** A unit flow into the well of this index, or the load M h₀ of an initial head, given at the head's unknowns. */
export type Source = number | { readonly initialHead: Float64Array };

/** Adds Re Σⱼ wⱼ cᵀ (K + σⱼ M)⁻¹ b to each of some data, where b is the source and c reads the receiving well. */
export interface ResponseBlock {
  readonly source: Source;
  readonly receiver: number;
  /** The indices of the σⱼ that it uses. */
  readonly shifts: Int32Array;
  /** The indices of the data that it adds to. */
  readonly rows: Int32Array;
  /** (rows, shifts), complex and interleaved. */
  readonly weights: Float64Array;
}

export interface Responses {
  readonly dataCount: number;
  readonly shifts: readonly Complex[];
  readonly blocks: readonly ResponseBlock[];
}

export interface ResponseSolution extends Required<ModelSolution> {
  /** Re Σⱼ wⱼ (K + σⱼ M)⁻¹ b at every unknown of the head, for one complex weight per shift. */
  field(source: Source, weights: Float64Array): Float64Array;
}

export interface ResponseModel extends AquiferModel {
  solve(m: Float64Array): ResponseSolution;
}
