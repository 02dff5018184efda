// The product with a two-level block Toeplitz matrix, embedded in a convolution on a torus (Ono et al. 2018, Eq. 30).
import { laneCount, PACK, VECTOR } from "../../fft/assembly/lanes";
import { allocate, create, parallelFor } from "../../simd/assembly";
import { multiplyLines } from "./symbol";
import {
  createPerThread,
  createSpectrum,
  forwardStrip,
  inverseStrip,
  PerThread,
  Spectrum,
  Torus,
  transformLines,
} from "./torus";

/** The vectors on one side of the matrix: for each channel, `length` values in rows of `width`. */
@unmanaged
export class Side {
  length: usize;
  width: usize;
  /** The strips that hold any of them. */
  strips: usize;
  values: usize;
  spectrum: Spectrum;
}

@unmanaged
export class Product {
  torus: Torus;
  input: Side;
  output: Side;
  symbol: usize;
  strip: PerThread;
  /** The sides of the product under way; the adjoint exchanges them. */
  from: Side;
  to: Side;
}

export function createSide<T>(torus: Torus, channels: usize, length: usize, width: usize): Side {
  const side = create<Side>();
  side.length = length;
  side.width = width;
  side.strips = (width + laneCount<T>() - 1) / laneCount<T>();
  side.values = allocate(<f64>channels * <f64>length * <f64>sizeof<T>());
  side.spectrum = createSpectrum(torus, channels, torus.columns);
  return side;
}

function blockCount(product: Product): usize {
  return product.input.spectrum.channels * product.output.spectrum.channels;
}

export function createProduct(torus: Torus, input: Side, output: Side): Product {
  const product = create<Product>();
  product.torus = torus;
  product.input = input;
  product.output = output;
  product.strip = createPerThread(torus.stripBytes);
  product.symbol = allocate(<f64>blockCount(product) * <f64>torus.groups * <f64>(torus.columns * PACK));
  return product;
}

/** Copies one strip of one channel out of a side's values, or into them. */
function copyStrip<T>(side: Side, channel: usize, strip: usize, vectors: usize, toStrip: bool): void {
  const values = side.values + channel * side.length * sizeof<T>();
  const column = strip * laneCount<T>();
  const across = min(laneCount<T>(), side.width - column);
  for (let row: usize = 0, index = column; index < side.length; row++, index += side.width) {
    const inStrip = vectors + row * VECTOR;
    const inValues = values + index * sizeof<T>();
    const from = toStrip ? inValues : inStrip;
    const to = toStrip ? inStrip : inValues;
    const bytes = min(across, side.length - index) * sizeof<T>();
    if (bytes === VECTOR) v128.store(to, v128.load(from));
    else for (let at: usize = 0; at < bytes; at += sizeof<T>()) store<T>(to + at, load<T>(from + at));
  }
}

function loadStrip<T>(product: Product, side: Side, task: usize, thread: i32): void {
  const vectors = product.strip.of(thread);
  const channel = task / side.strips;
  const strip = task % side.strips;
  memory.fill(vectors, 0, product.torus.stripBytes);
  copyStrip<T>(side, channel, strip, vectors, true);
  forwardStrip<T>(product.torus, vectors, VECTOR, side.spectrum, channel, strip, thread);
}

function storeStrip<T>(product: Product, side: Side, task: usize, thread: i32): void {
  const vectors = product.strip.of(thread);
  const channel = task / side.strips;
  const strip = task % side.strips;
  inverseStrip<T>(product.torus, side.spectrum, channel, strip, vectors, VECTOR, thread);
  copyStrip<T>(side, channel, strip, vectors, false);
}

/** A group's transforms and product in one go, while it is in cache. */
function convolveGroup<T>(product: Product, group: usize, thread: i32): void {
  const torus = product.torus;
  const from = product.from.spectrum;
  const to = product.to.spectrum;
  const filled = product.from.strips * laneCount<T>() * PACK;
  for (let channel: usize = 0; channel < from.channels; channel++) {
    memory.fill(from.line(group, channel) + filled, 0, torus.columns * PACK - filled);
  }
  const stride = from.channelStride;
  const symbol = product.symbol + group * torus.columns * blockCount(product) * PACK;
  const adjoint = product.from !== product.input;
  transformLines<T>(torus, from.line(group, 0), stride, from.channels, thread);
  multiplyLines<T>(
    symbol,
    adjoint,
    torus.columns,
    from.line(group, 0),
    from.channels,
    to.line(group, 0),
    to.channels,
    stride,
  );
  transformLines<T>(torus, to.line(group, 0), stride, to.channels, thread);
}

/** Makes a block's symbol from its kernel: the one channel of `kernel`, which covers the whole torus. */
export function setBlock<T>(product: Product, block: usize, kernel: Side): void {
  const torus = product.torus;
  for (let strip: usize = 0; strip < torus.strips; strip++) loadStrip<T>(product, kernel, strip, 0);
  transformLines<T>(torus, kernel.spectrum.start, kernel.spectrum.groupStride, torus.groups, 0);
  // The inverse transforms' factors are folded in here.
  const scale = v128.splat<T>(<T>(2 / <f64>(torus.rows * torus.columns)));
  const step = blockCount(product) * PACK;
  for (let group: usize = 0, to = product.symbol + block * PACK; group < torus.groups; group++) {
    for (let x: usize = 0, from = kernel.spectrum.line(group, 0); x < torus.columns; x++, from += PACK, to += step) {
      v128.store(to, v128.mul<T>(scale, v128.load(from)));
      v128.store(to, v128.mul<T>(scale, v128.load(from, VECTOR)), VECTOR);
    }
  }
}

/** Multiplies the input side's values into the output side's, or by the adjoint the other way. */
export function multiply<T>(product: Product, adjoint: bool): void {
  const from = (product.from = adjoint ? product.output : product.input);
  const to = (product.to = adjoint ? product.input : product.output);
  parallelFor<Product>(
    (job: Product, task: i32, thread: i32): void => loadStrip<T>(job, job.from, task, thread),
    product,
    <i32>(from.spectrum.channels * from.strips),
  );
  parallelFor<Product>(
    (job: Product, task: i32, thread: i32): void => convolveGroup<T>(job, task, thread),
    product,
    <i32>product.torus.groups,
  );
  parallelFor<Product>(
    (job: Product, task: i32, thread: i32): void => storeStrip<T>(job, job.to, task, thread),
    product,
    <i32>(to.spectrum.channels * to.strips),
  );
}
