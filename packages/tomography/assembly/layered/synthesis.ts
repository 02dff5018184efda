// From white spectra to layers, and back: a square root of the prior covariance.
// The spectra go layer by layer, each as the lines of toeplitz/assembly/torus.ts. A layer is the corner of its torus.
import { PACK, VECTOR } from "../../../fft/assembly/lanes";
import { allocate, create, parallelFor, threadCount } from "../../../simd/assembly";
import {
  createPerThread,
  createSpectrum,
  createTorus,
  forwardStrip,
  inverseStrip,
  PerThread,
  Spectrum,
  Torus,
  transformLines,
} from "../../../toeplitz/assembly/torus";
import { DOUBLE, times } from "./pairs";
import { Patch, patchAt } from "./propagation";

@unmanaged
export class Synthesis {
  torus: Torus;
  layerCount: i32;
  patches: usize;
  /** A vector for each pack of the spectra. */
  gains: usize;
  /** A `Spectrum` for each thread. */
  work: usize;
  strips: PerThread;
  spectra: usize;
  layers: usize;

  spectrumOf(thread: i32): Spectrum {
    return load<Spectrum>(this.work + 4 * thread);
  }
}

/** `rows` must be a multiple of 4, so that no lane is spare. */
export function createSynthesis(rows: usize, columns: usize, layerCount: i32, patches: usize, gains: usize): Synthesis {
  const job = create<Synthesis>();
  job.torus = createTorus<f64>(rows, columns);
  job.layerCount = layerCount;
  job.patches = patches;
  job.gains = gains;
  job.work = allocate(4 * threadCount());
  for (let thread = 0; thread < threadCount(); thread++) {
    store<Spectrum>(job.work + 4 * thread, createSpectrum(job.torus, 1, columns));
  }
  job.strips = createPerThread(rows * VECTOR);
  return job;
}

/** Multiplies a line by its gains. `swap` is `VECTOR` to exchange real and imaginary parts, and otherwise 0. */
function scaleLine(from: usize, gains: usize, to: usize, packs: usize, swap: usize): void {
  for (; packs > 0; packs--, from += PACK, to += PACK, gains += VECTOR) {
    const gain = v128.load(gains);
    v128.store(to + swap, times(gain, v128.load(from)));
    v128.store(to + VECTOR - swap, times(gain, v128.load(from, VECTOR)));
  }
}

function copyStrip(from: usize, fromStep: usize, to: usize, toStep: usize, layer: Patch): void {
  for (let row = layer.rows; row > 0; row--, from += fromStep, to += toStep) v128.store(to, v128.load(from));
}

function synthesizeLayer(job: Synthesis, index: i32, thread: i32): void {
  const torus = job.torus;
  const layer = patchAt(job.patches, index);
  const work = job.spectrumOf(thread);
  const strip = job.strips.of(thread);
  for (let group: usize = 0; group < torus.groups; group++) {
    const pack = (<usize>index * torus.groups + group) * torus.columns;
    scaleLine(job.spectra + pack * PACK, job.gains + pack * VECTOR, work.line(group, 0), torus.columns, VECTOR);
    transformLines<f64>(torus, work.line(group, 0), 0, 1, thread);
  }
  for (let at: usize = 0; at < layer.rowBytes; at += VECTOR) {
    inverseStrip<f64>(torus, work, 0, at / VECTOR, strip, VECTOR, thread);
    copyStrip(strip, VECTOR, job.layers + layer.start + at, layer.rowBytes, layer);
  }
}

function analyzeLayer(job: Synthesis, index: i32, thread: i32): void {
  const torus = job.torus;
  const layer = patchAt(job.patches, index);
  const work = job.spectrumOf(thread);
  const strip = job.strips.of(thread);
  memory.fill(strip, 0, torus.stripBytes);
  for (let at: usize = 0; at < layer.rowBytes; at += VECTOR) {
    copyStrip(job.layers + layer.start + at, layer.rowBytes, strip, VECTOR, layer);
    forwardStrip<f64>(torus, strip, VECTOR, work, 0, at / VECTOR, thread);
  }
  const filled = (layer.rowBytes / DOUBLE) * PACK;
  for (let group: usize = 0; group < torus.groups; group++) {
    const pack = (<usize>index * torus.groups + group) * torus.columns;
    memory.fill(work.line(group, 0) + filled, 0, torus.columns * PACK - filled);
    transformLines<f64>(torus, work.line(group, 0), 0, 1, thread);
    scaleLine(work.line(group, 0), job.gains + pack * VECTOR, job.spectra + pack * PACK, torus.columns, 0);
  }
}

export function synthesize(job: Synthesis, spectra: usize, layers: usize): void {
  job.spectra = spectra;
  job.layers = layers;
  parallelFor<Synthesis>(synthesizeLayer, job, job.layerCount);
}

export function synthesizeAdjoint(job: Synthesis, layers: usize, spectra: usize): void {
  job.spectra = spectra;
  job.layers = layers;
  parallelFor<Synthesis>(analyzeLayer, job, job.layerCount);
}
