// The memories in which factorisations run, one for each thread count, made on first use.
import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";
import type { SparseKernels } from "../kernels.js";

interface Workspace {
  readonly kernels: Kernels<SparseKernels>;
  readonly bottom: number;
}

/** WebAssembly memory never shrinks, so one that outgrows this is left to the garbage collector between uses. */
const MAX_KEPT_BYTES = 2 ** 26;

const workspaces = new Map<number, Workspace | WeakRef<Workspace>>();

/** Runs a job in an empty memory, which stays as the job left it until the next. */
export function withWorkspace<T>(threads: number, job: (kernels: Kernels<SparseKernels>) => T): T {
  const held = workspaces.get(threads);
  let workspace = held instanceof WeakRef ? held.deref() : held;
  if (!workspace) {
    const kernels = instantiate<SparseKernels>(binary, { threads });
    workspaces.set(threads, (workspace = { kernels, bottom: kernels.exports.mark() }));
  }
  workspace.kernels.exports.release(workspace.bottom);
  try {
    return job(workspace.kernels);
  } finally {
    const { byteLength } = workspace.kernels.view(Uint8Array, 0, 0).buffer;
    // A weak reference holds until the event loop turns, so a synchronous loop reuses one memory.
    if (byteLength > MAX_KEPT_BYTES) workspaces.set(threads, new WeakRef(workspace));
  }
}
