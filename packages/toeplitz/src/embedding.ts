// Where a Toeplitz matrix's vectors and diagonals lie on a torus.
import type { FloatArray } from "@ao/core";
import type { Extent } from "./torus-size.js";

/** A channel's `length` values, in rows of `width`. The last row may be short. */
export interface Layout {
  readonly length: number;
  readonly width: number;
}

export interface Embedding {
  readonly input: Layout;
  readonly output: Layout;
  /** The least torus on which no lag meets another. */
  readonly extent: Extent;
  /** The index in a block of the kernel for the lag (dy, dx), or −1 if no pair of points has it. */
  lagIndex(dy: number, dx: number): number;
}

const height = ({ length, width }: Layout): number => Math.ceil(length / width);

function embed(input: Layout, output: Layout, lagIndex: Embedding["lagIndex"]): Embedding {
  return { input, output, lagIndex, extent: [height(input) + height(output) - 1, input.width + output.width - 1] };
}

/** One level, folded into rows so that it fills the SIMD lanes. A matrix that is Toeplitz is also so by blocks. */
export function oneLevel(inputs: number, outputs: number): Embedding {
  const width = Math.ceil(Math.sqrt(Math.max(inputs, outputs)));
  return embed({ length: inputs, width }, { length: outputs, width }, (dy, dx) => {
    const lag = dy * width + dx;
    return lag > -inputs && lag < outputs ? lag + inputs - 1 : -1;
  });
}

export function twoLevels([inRows, inColumns]: Extent, [outRows, outColumns]: Extent): Embedding {
  return embed(
    { length: inRows * inColumns, width: inColumns },
    { length: outRows * outColumns, width: outColumns },
    (dy, dx) => (dy + inRows - 1) * (inColumns + outColumns - 1) + dx + inColumns - 1,
  );
}

/** Lays a block of the kernel on a row-major torus. Lags that wrap round in y change sign, as the torus does. */
export function wrapKernel(embedding: Embedding, block: FloatArray, [rows, columns]: Extent, torus: FloatArray): void {
  const { input, output } = embedding;
  for (let dy = 1 - height(input); dy < height(output); dy++) {
    const row = (dy < 0 ? dy + rows : dy) * columns;
    const sign = dy < 0 ? -1 : 1;
    for (let dx = 1 - input.width; dx < output.width; dx++) {
      const index = embedding.lagIndex(dy, dx);
      if (index >= 0) torus[row + (dx < 0 ? dx + columns : dx)] = sign * block[index];
    }
  }
}
