import { type FloatArray, InputError, type NdArray, type OperatorWithAdjoint, type Precision } from "@ao/core";
import {
  checkArray,
  checked,
  checkFinite,
  checkFloatArray,
  checkOptions,
  checkPrecision,
  formatShape,
} from "@ao/core/internal";
import { availableThreads } from "@ao/simd";
import type { ArrayType } from "@ao/simd/internal";
import { type Embedding, type Layout, oneLevel, twoLevels, wrapKernel } from "./embedding.js";
import { loadKernels } from "./kernels.js";
import { torusSize } from "./torus-size.js";

/** How a product is computed. */
export interface ToeplitzOptions {
  /** "float64" by default. */
  precision?: Precision;
  /** By default all cores for a large matrix, and one for a small. The result does not depend on it. */
  threads?: number;
}

/** The options of {@link blockToeplitz}. */
export interface BlockToeplitzOptions extends ToeplitzOptions {
  /** The grid of the input: `[n]` or `[ny, nx]`. The output's follows from the kernel; by default they are equal. */
  inputShape?: readonly number[];
}

/** Below this many values on the torus, handing work to threads costs more than it saves. */
const LEAST_FOR_THREADS = 40_000;

function embeddingOf(kernel: NdArray<FloatArray>, inputShape?: readonly number[]): Embedding {
  const lags = kernel.shape.slice(2);
  const shape = `kernel has shape ${formatShape(kernel.shape)}`;
  if (lags.length < 1 || lags.length > 2 || kernel.data.length === 0) {
    throw new InputError(`${shape}, expected (output channels, input channels) and then one or two axes of lags.`);
  }
  if (!inputShape && lags.some((count) => count % 2 === 0)) {
    throw new InputError(`${shape}, expected 2n − 1 lags along each axis, or an inputShape.`);
  }
  const input = inputShape ?? lags.map((count) => (count + 1) / 2);
  const fits = (size: number, axis: number): boolean => Number.isInteger(size) && size >= 1 && size <= lags[axis];
  if (input.length !== lags.length || !input.every(fits)) {
    const most = formatShape(lags);
    throw new InputError(`inputShape is ${formatShape(input)}, expected whole sizes from 1 to the kernel's ${most}.`);
  }
  const output = lags.map((count, axis) => count - input[axis] + 1);
  return lags.length === 1 ? oneLevel(input[0], output[0]) : twoLevels([input[0], input[1]], [output[0], output[1]]);
}

/**
 * A matrix of blocks that are each Toeplitz on a line or on a plane: a convolution between channels, applied by FFT.
 *
 * `kernel` has shape (output channels, input channels, lags) or (…, y lags, x lags). Along an axis with n inputs and
 * m outputs there are m + n − 1 lags, and lag i − j + n − 1 joins input j to output i.
 * Vectors go channel by channel, each row-major. The kernel is not kept.
 */
export function blockToeplitz(kernel: NdArray<FloatArray>, options: BlockToeplitzOptions = {}): OperatorWithAdjoint {
  checkOptions(options, ["inputShape", "precision", "threads"]);
  const { precision = "float64", inputShape } = options;
  checkPrecision(precision);
  checkArray("kernel", kernel);
  checkFloatArray("kernel.data", kernel.data);
  checkFinite("kernel", kernel.data);
  const embedding = embeddingOf(kernel, inputShape);
  const [outputs, inputs] = kernel.shape;
  const [rows, columns] = torusSize(embedding.extent, precision);
  const isLarge = rows * columns * (inputs + outputs) >= LEAST_FOR_THREADS;
  const { exports, view } = loadKernels(options.threads ?? (isLarge ? availableThreads() : 1));

  const single = precision === "float32";
  const Type: ArrayType<FloatArray> = single ? Float32Array : Float64Array;
  const torus = exports.createTorus(single, rows, columns);
  const createSide = (channels: number, { length, width }: Layout): number =>
    exports.createSide(single, torus, channels, length, width);
  const inputSide = createSide(inputs, embedding.input);
  const outputSide = createSide(outputs, embedding.output);
  const kernelSide = createSide(1, { length: rows * columns, width: columns });
  const product = exports.createProduct(torus, inputSide, outputSide);

  const wrapped = view(Type, exports.valuesOf(kernelSide), rows * columns);
  const blockLength = kernel.data.length / (inputs * outputs);
  for (let block = 0; block < inputs * outputs; block++) {
    wrapKernel(embedding, kernel.data.subarray(block * blockLength), [rows, columns], wrapped);
    exports.setBlock(single, product, block, kernelSide);
  }

  return operatorOn(
    view(Type, exports.valuesOf(inputSide), inputs * embedding.input.length),
    view(Type, exports.valuesOf(outputSide), outputs * embedding.output.length),
    exports.multiply.bind(undefined, single, product),
  );
}

/** In a function of its own, so that the closures do not keep the kernel alive. */
function operatorOn(input: FloatArray, output: FloatArray, multiply: (adjoint: boolean) => void): OperatorWithAdjoint {
  return checked({
    rows: output.length,
    columns: input.length,
    apply(x, out) {
      input.set(x);
      multiply(false);
      out.set(output);
    },
    applyAdjoint(y, out) {
      output.set(y);
      multiply(true);
      out.set(input);
    },
  });
}
