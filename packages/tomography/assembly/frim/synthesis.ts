// From white generators to layers, and back, by the fractal operator K of Thiébaut and Tallon (2010) on each layer.
// The generators are squares of 2^scales + 1 values a side, one after another. Each has its place in a layer's grid.
import { VECTOR } from "../../../fft/assembly/lanes";
import { fractalRoot, fractalTranspose } from "../../../priors/assembly/fractal";
import { create, parallelFor } from "../../../simd/assembly";
import { DOUBLE } from "../layered/pairs";
import { patchAt } from "../layered/propagation";

@unmanaged
export class FractalSynthesis {
  layerCount: i32;
  scales: i32;
  patches: usize;
  /** For each layer, the byte of its grid at which its square starts, and the pointer to its weights. */
  squares: usize;
  generators: usize;
  layers: usize;

  get side(): usize {
    return ((<usize>1) << this.scales) + 1;
  }

  generatorsOf(layer: i32): usize {
    return this.generators + <usize>layer * this.side * this.side * DOUBLE;
  }

  squareOf(layer: i32): usize {
    return this.layers + patchAt(this.patches, layer).start + load<u32>(this.squares + 8 * layer);
  }

  weightsOf(layer: i32): usize {
    return load<u32>(this.squares + 8 * layer, 4);
  }
}

export function createFractalSynthesis(layerCount: i32, scales: i32, patches: usize, squares: usize): FractalSynthesis {
  const job = create<FractalSynthesis>();
  job.layerCount = layerCount;
  job.scales = scales;
  job.patches = patches;
  job.squares = squares;
  return job;
}

/** `memory.copy` is slow on shared memory. The side is odd. */
function copySquare(to: usize, toStep: usize, from: usize, fromStep: usize, side: usize): void {
  const last = (side - 1) * DOUBLE;
  for (let row = side; row > 0; row--, to += toStep, from += fromStep) {
    for (let at: usize = 0; at < last; at += VECTOR) v128.store(to + at, v128.load(from + at));
    store<f64>(to + last, load<f64>(from + last));
  }
}

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- AssemblyScript wants a task's full signature.
function refineLayer(job: FractalSynthesis, layer: i32, thread: i32): void {
  const grid = patchAt(job.patches, layer);
  memory.fill(job.layers + grid.start, 0, grid.rows * grid.rowBytes);
  copySquare(job.squareOf(layer), grid.rowBytes, job.generatorsOf(layer), job.side * DOUBLE, job.side);
  fractalRoot(job.weightsOf(layer), job.scales, job.squareOf(layer), grid.rowBytes);
}

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- AssemblyScript wants a task's full signature.
function gatherLayer(job: FractalSynthesis, layer: i32, thread: i32): void {
  const grid = patchAt(job.patches, layer);
  fractalTranspose(job.weightsOf(layer), job.scales, job.squareOf(layer), grid.rowBytes);
  copySquare(job.generatorsOf(layer), job.side * DOUBLE, job.squareOf(layer), grid.rowBytes, job.side);
}

export function refineLayers(job: FractalSynthesis, generators: usize, layers: usize): void {
  job.generators = generators;
  job.layers = layers;
  parallelFor<FractalSynthesis>(refineLayer, job, job.layerCount);
}

/** The adjoint, which overwrites the layers. */
export function gatherLayers(job: FractalSynthesis, layers: usize, generators: usize): void {
  job.generators = generators;
  job.layers = layers;
  parallelFor<FractalSynthesis>(gatherLayer, job, job.layerCount);
  // An odd count is made even by one generator that moves nothing.
  if (job.layerCount & 1) store<f64>(job.generatorsOf(job.layerCount), 0);
}
