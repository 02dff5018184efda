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
  readonly values: FloatArray;
  /** Where the factor is in the arena that `load` returns. */
  pointer = 0;
  /** Where there is room for one vector in that arena. */
  vector = 0;
  private readonly id = ++lastId;
  private readonly vectorLength: number;
  private readonly ownArena?: Arena;

  /** Copies `values`. */
  constructor(values: FloatArray, vectorLength: number) {
    this.vectorLength = vectorLength;
    if (values.byteLength < MIN_BYTES_FOR_OWN_ARENA) {
      this.values = values.slice();
    } else {
      this.ownArena = new Arena(1);
      this.moveInto(this.ownArena, values);
      this.values = this.ownArena.view(this.pointer, values.length);
    }
  }

  /** An arena that holds the factor. Kernels run there must not allocate, as growth would detach `values`. */
  load(): Arena {
    if (this.ownArena) return this.ownArena;
    guestArena ??= new Arena(1);
    if (guestId !== this.id) {
      this.moveInto(guestArena, this.values);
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
