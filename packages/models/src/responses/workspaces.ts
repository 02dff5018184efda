// Models share a few WebAssembly memories and their threads. One of its own would outlive a dropped model: the garbage
// collector does not see the size of shared memory, and an idle worker holds it for seconds.
import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";

/** The functions of assembly/index.ts. Each takes the address of a record, whose class there says what it does. */
export interface Exports {
  factorShifts(job: number): void;
  solveShifts(job: number): void;
  solveByLanczos(job: number): void;
  addSensitivities(job: number): void;
}

interface Workspace {
  readonly kernels: Kernels<Exports>;
  readonly bottom: number;
  /** Whose data it holds. */
  tenant?: symbol;
  /** Whether that tenant has come back after losing a workspace. Newcomers then leave it alone. */
  isSettled?: boolean;
}

/** The most models that can be used in turn without losing their factors. */
const MOST_WORKSPACES = 8;
/** A tenant that has moved in this often is taking turns with another, and gets a new workspace. */
const MOVES_BEFORE_GROWING = 2;

/** For each thread count, the least recently used first. They go with their last tenant. */
const pools = new Map<number, WeakRef<Workspace[]>>();

/** One model's use of the workspaces. */
export class Lease {
  readonly #name = Symbol();
  readonly #pool: Workspace[];
  #moves = 0;

  constructor(readonly threads: number) {
    this.#pool = pools.get(threads)?.deref() ?? [];
    pools.set(threads, new WeakRef(this.#pool));
  }

  /** Holds a workspace until another lease is renewed. Unless it is as this lease left it, `moveIn` gets it empty. */
  renew(moveIn: (kernels: Kernels<Exports>) => void): void {
    const pool = this.#pool;
    const own = pool.findIndex(({ tenant }) => tenant === this.#name);
    const [workspace] = pool.splice(own >= 0 ? own : this.#vacancy(), 1);
    pool.push(workspace);
    if (own >= 0) return;
    workspace.tenant = undefined;
    workspace.isSettled = this.#moves++ > 0;
    workspace.kernels.exports.release(workspace.bottom);
    moveIn(workspace.kernels);
    workspace.tenant = this.#name;
  }

  /** The place in the pool of the workspace to take. */
  #vacancy(): number {
    const pool = this.#pool;
    if (pool.length === 0 || (this.#moves >= MOVES_BEFORE_GROWING && pool.length < MOST_WORKSPACES)) {
      const kernels = instantiate<Exports>(binary, { threads: this.threads });
      return pool.push({ kernels, bottom: kernels.exports.mark() }) - 1;
    }
    const unsettled = pool.findIndex(({ isSettled }) => !isSettled);
    return this.#moves === 0 && unsettled >= 0 ? unsettled : 0;
  }
}
