import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { NdArray, NumericArray } from "@ao/core";
import { encodeVariables } from "@ao/io";
import type { SparseMatrix } from "@ao/sparse";
import { runPeer } from "./python.js";

/** SciPy's time to factorise K + σ M and solve once, on one thread. K and M are symmetric and share a pattern. */
export function spluPerShift(K: SparseMatrix, M: SparseMatrix, load: Float64Array, shifts: NdArray) {
  const { values, rowStarts, columnIndices } = K.toCsr();
  const vectors = { K: values, M: M.toCsr().values, starts: rowStarts, indices: columnIndices, load };
  const variables = new Map<string, NdArray<NumericArray>>([["shifts", shifts]]);
  for (const [name, data] of Object.entries(vectors)) variables.set(name, { data, shape: [data.length] });
  const folder = mkdtempSync(join(tmpdir(), "ao-bench-"));
  try {
    const path = join(folder, "shifted.npz");
    writeFileSync(path, encodeVariables(variables, { format: "npz" }));
    return runPeer<{ library: string; msPerShift: number }>("shifted_splu.py", [path], 1);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
