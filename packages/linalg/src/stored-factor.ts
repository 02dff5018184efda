import type { FloatArray } from "@ao/core";
import { Arena } from "./arena.js";
import { isSingle } from "./matrices.js";

/** An engine allows few WebAssembly memories (each reserves gigabytes of addresses), so only large factors get one. */
const MIN_BYTES_FOR_OWN_ARENA = 2 ** 22;

/** Holds the small factor that was used last. */
let guestArena: Arena | undefined;
let guestId = 0;
let lastId = 0;

/**
 * A factor kept where the garbage collector both sees its size and frees it, even in a synchronous loop: a small one in
 * an ordinary array, a large one in an unshared memory of its own. Repeated solves copy neither.
 */
export class StoredFactor {
  /** Where the factor is in the arena that `load` returns. */
  pointer = 0;
  /** Where there is room for one vector in that arena. */
  vector = 0;
  private readonly id = ++lastId;
  private readonly vectorLength: number;
  private readonly length: number;
  private readonly home: FloatArray | Arena;

  /** Copies `values`. */
  constructor(values: FloatArray, vectorLength: number) {
    this.vectorLength = vectorLength;
    this.length = values.length;
    this.home = values.byteLength < MIN_BYTES_FOR_OWN_ARENA ? values.slice() : new Arena(1);
    if (this.home instanceof Arena) this.moveInto(this.home, values);
  }

  /** Valid until the next solve, which may grow the memory. */
  get values(): FloatArray {
    return this.home instanceof Arena ? this.home.view(this.pointer, this.length) : this.home;
  }

  /** An arena that holds the factor. Kernels run there must give back what they allocate. */
  load(): Arena {
    if (this.home instanceof Arena) return this.home;
    guestArena ??= new Arena(1);
    if (guestId !== this.id) {
      this.moveInto(guestArena, this.home);
      guestId = this.id;
    }
    return guestArena;
  }

  private moveInto(arena: Arena, values: FloatArray): void {
    arena.reset(isSingle(values));
    this.vector = arena.reserve(this.vectorLength);
    this.pointer = arena.push(values);
  }
}
