import type { FloatArray } from "@ao/core";
import type { Grid } from "@ao/optics/internal";

export const NM_PER_METRE = 1e9;

/** The rms over the valid corners of one target's wavefront, which is in metres. */
export function rmsNm({ valid }: Grid, wavefront: FloatArray): number {
  return NM_PER_METRE * Math.sqrt(valid.reduce((sum, index) => sum + wavefront[index] ** 2, 0) / valid.length);
}
