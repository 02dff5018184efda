// The work on one block of cells: arithmetic as instructions for assembly/index.ts, with steps of JavaScript between.
import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "../kernels.generated.js";

/** The operations that the kernel has, as it numbers them. */
const CODES = { add: 0, subtract: 1, multiply: 2, divide: 3, sqrt: 4, abs: 5 };
const WEIGH = 6;

/** The cells that the kernel takes at a time. A row has room for a multiple of it. */
export const LANES = 8;

export type Instruction = keyof typeof CODES;

export const isInstruction = (name: string): name is Instruction => name in CODES;

/** Work on the first n cells of a block, whose numbers are in r. */
export type Step = (r: Float64Array, n: number) => void;

/** Where a row starts, and its weight. */
export type Weighted = readonly [row: number, weight: number];

interface TapeKernels {
  play(at: number, end: number, base: number, cells: number): void;
}

const WEIGHT = new Float64Array(1);
const WEIGHT_WORDS = new Int32Array(WEIGHT.buffer);

/** Records work. Rows are given by where they start in the block's numbers. */
export class Tape {
  private readonly words: number[] = [];
  private readonly steps: Step[] = [];
  private readonly stops: number[] = [];

  compute(name: Instruction, out: number, a: number, b = a): void {
    this.words.push(CODES[name], 8 * out, 8 * a, 8 * b);
  }

  /** A weighted sum of rows, written from `out` and from `second` with `stride` between one cell's and the next's. */
  weigh(terms: readonly Weighted[], out: number, stride = 1, second = out): void {
    this.words.push(WEIGH, 8 * out, 8 * second, 8 * stride, terms.length);
    for (const [row, weight] of terms) {
      WEIGHT[0] = weight;
      this.words.push(8 * row, WEIGHT_WORDS[0], WEIGHT_WORDS[1]);
    }
  }

  take(step: Step): void {
    this.stops.push(4 * this.words.length);
    this.steps.push(step);
  }

  /** What was recorded, which must end with a step. */
  finish(): Recording {
    return { words: Int32Array.from(this.words), steps: this.steps, stops: Int32Array.from(this.stops) };
  }
}

export interface Recording {
  readonly words: Int32Array;
  readonly steps: readonly Step[];
  /** The bytes of instructions that come before each step. */
  readonly stops: Int32Array;
}

/** The memory that a recording plays in. All forms share one, unless a coefficient's function uses a form itself. */
export class Workspace {
  private static readonly idle: Workspace[] = [];
  private readonly kernels: Kernels<TapeKernels> = instantiate(binary);
  private readonly base = this.kernels.exports.reserve(0);
  private room = 0;
  private tape = 0;
  private integers: Int32Array = new Int32Array(0);
  numbers: Float64Array = new Float64Array(0);

  /** Lends one with room for this many numbers and words of instructions. */
  static borrow(numbers: number, words: number, use: (workspace: Workspace) => void): void {
    const workspace = Workspace.idle.pop() ?? new Workspace();
    try {
      workspace.fit(numbers, words);
      use(workspace);
    } finally {
      Workspace.idle.push(workspace);
    }
  }

  load({ words }: Recording): void {
    this.integers.set(words, (this.tape - this.base) / 4);
  }

  /** Plays the recording that was loaded last, for n cells. */
  play({ steps, stops }: Recording, n: number): void {
    const { tape, base, numbers } = this;
    for (let s = 0, from = 0; s < steps.length; from = stops[s++]) {
      if (stops[s] > from) this.kernels.exports.play(tape + from, tape + stops[s], base, n);
      steps[s](numbers, n);
    }
  }

  private fit(numbers: number, words: number): void {
    this.tape = this.base + 8 * numbers;
    const room = numbers + Math.ceil(words / 2);
    if (room <= this.room) return;
    const { exports, view } = this.kernels;
    exports.release(this.base);
    exports.reserve(8 * room);
    this.room = room;
    this.numbers = view(Float64Array, this.base, room);
    this.integers = view(Int32Array, this.base, 2 * room);
  }
}
