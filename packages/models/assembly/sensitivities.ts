// Sensitivities by reciprocity: ψᵀ P φ for the field φ of a source, the field ψ of a receiver, and the sum P of the
// matrices of the cells round a vertex. P φ serves every receiver. One such number for a pair and a shift is a term.
import { List } from "../../linalg/assembly/list";
import { parallelFor } from "../../simd/assembly";
import { scratchIndex } from "./direct";
import { addProduct, addTo, joined, times, vectors } from "./lanes";
import { Fields, recordAt } from "./records";

/** Vertices that are taken together. A term's values for them are their real parts and then their imaginary parts. */
const CHUNK: i32 = 8;
const TERM_BYTES: usize = 128;

/** The cells round each vertex, and the unknowns in them. */
@unmanaged
class Patches {
  count: i32;
  cellStarts: List<i32>;
  cells: List<i32>;
  unknownStarts: List<i32>;
  unknowns: List<i32>;
  /** The nodes of a cell. */
  width: i32;
  /** For each entry of `cells`, each node's place among the patch's unknowns, or −1. */
  places: List<i32>;
  /** At least the most unknowns in a patch, and a multiple of 4. */
  capacity: i32;
}

/** Consecutive terms that share a source and a shift. */
@unmanaged
class Group {
  shift: i32;
  source: i32;
  /** An initial head h₀, or 0. */
  head: usize;
  firstTerm: i32;
  endTerm: i32;
}

/** Adds to some rows the real parts of weighted sums of terms. */
@unmanaged
class Block {
  rowCount: i32;
  rows: List<i32>;
  weights: usize;
  rowBytes: usize;
  termCount: i32;
  /** (terms, 2): a term, and its column of the weights. */
  terms: List<i32>;
}

@unmanaged
class SensitivityJob {
  patches: Patches;
  /** The cells' matrices, `stride` entries apart, and a factor for each. */
  entries: List<f64>;
  stride: i32;
  factors: List<f64>;
  /** Whether they are part of M, so that φ is replaced by σ φ − h₀. */
  isStorage: i32;
  fields: Fields;
  groupCount: i32;
  groups: usize;
  termCount: i32;
  /** Each term's receiving column, and three more to read past the end. */
  receivers: List<i32>;
  /** With no blocks, `out` is (tasks, terms), and gets each term's sum over the task's vertices. */
  blockCount: i32;
  blocks: usize;
  /** Otherwise it is (rows, patches rounded up to a whole chunk). */
  out: usize;
  taskCount: i32;
  scratch: List<usize>;
}

function sumPatch(job: SensitivityJob, patch: i32, P: usize): void {
  const patches = job.patches;
  const width = patches.width;
  const rowBytes = <usize>(8 * patches.capacity);
  memory.fill(P, 0, <usize>(patches.unknownStarts.get(patch + 1) - patches.unknownStarts.get(patch)) * rowBytes);
  const end = patches.cellStarts.get(patch + 1);
  for (let at = patches.cellStarts.get(patch); at < end; at++) {
    const cell = patches.cells.get(at);
    const factor = job.factors.get(cell);
    const entries = job.entries.from(cell * job.stride);
    const places = patches.places.from(at * width);
    for (let a = 0; a < width; a++) {
      if (places.get(a) < 0) continue;
      const row = changetype<List<f64>>(P + <usize>places.get(a) * rowBytes);
      for (let b = 0; b < width; b++) {
        const place = places.get(b);
        if (place >= 0) row.set(place, row.get(place) + factor * entries.get(a * width + b));
      }
    }
  }
}

/** out = P x, four rows at a time. */
function multiplyPatch(P: usize, rowBytes: usize, x: usize, count: i32, out: usize): void {
  const end = x + vectors(count);
  for (let row = 0; row < count; row += 4, P += 32, out += 64) {
    let sum0 = f64x2(0, 0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let at = x, entries = P; at !== end; at += 16, entries += rowBytes) {
      const value = v128.load(at);
      sum0 = addProduct(sum0, value, v128.load64_splat(entries));
      sum1 = addProduct(sum1, value, v128.load64_splat(entries, 8));
      sum2 = addProduct(sum2, value, v128.load64_splat(entries, 16));
      sum3 = addProduct(sum3, value, v128.load64_splat(entries, 24));
    }
    v128.store(out, sum0);
    v128.store(out, sum1, 16);
    v128.store(out, sum2, 32);
    v128.store(out, sum3, 48);
  }
}

function storeTerm(to: usize, straight: v128, crossed: v128): void {
  const value = joined(straight, crossed);
  v128.store64_lane(to, value, 0);
  v128.store64_lane(to + TERM_BYTES / 2, value, 1);
}

/** The products of a load with the fields of `terms` receivers. `rows` lists the byte offsets of the patch's rows. */
function receive(
  matrix: usize,
  rows: List<usize>,
  load: usize,
  count: i32,
  receivers: List<i32>,
  terms: i32,
  to: usize,
): void {
  for (let term = 0; term < terms; term += 4, to += 4 * TERM_BYTES) {
    const column0 = matrix + vectors(receivers.get(term));
    const column1 = matrix + vectors(receivers.get(term + 1));
    const column2 = matrix + vectors(receivers.get(term + 2));
    const column3 = matrix + vectors(receivers.get(term + 3));
    const zero = f64x2(0, 0);
    let straight0 = zero;
    let straight1 = zero;
    let straight2 = zero;
    let straight3 = zero;
    let crossed0 = zero;
    let crossed1 = zero;
    let crossed2 = zero;
    let crossed3 = zero;
    for (let k = 0; k < count; k++) {
      const row = rows.get(k);
      const re = v128.load64_splat(load + vectors(k));
      const im = v128.load64_splat(load + vectors(k), 8);
      let value = v128.load(column0 + row);
      straight0 = addProduct(straight0, re, value);
      crossed0 = addProduct(crossed0, im, value);
      value = v128.load(column1 + row);
      straight1 = addProduct(straight1, re, value);
      crossed1 = addProduct(crossed1, im, value);
      value = v128.load(column2 + row);
      straight2 = addProduct(straight2, re, value);
      crossed2 = addProduct(crossed2, im, value);
      value = v128.load(column3 + row);
      straight3 = addProduct(straight3, re, value);
      crossed3 = addProduct(crossed3, im, value);
    }
    storeTerm(to, straight0, crossed0);
    if (term + 1 < terms) storeTerm(to + TERM_BYTES, straight1, crossed1);
    if (term + 2 < terms) storeTerm(to + 2 * TERM_BYTES, straight2, crossed2);
    if (term + 3 < terms) storeTerm(to + 3 * TERM_BYTES, straight3, crossed3);
  }
}

/** Every term at a chunk of vertices, from `first` on. Scratch follows the terms. */
function findTerms(job: SensitivityJob, first: i32, terms: usize): void {
  const patches = job.patches;
  const capacity = patches.capacity;
  const vertices = min(CHUNK, patches.count - first);
  const matrixBytes = <usize>(8 * capacity * capacity);
  const x = terms + <usize>job.termCount * TERM_BYTES;
  const load = x + vectors(capacity);
  const matrices = load + vectors(capacity);
  const allRows = changetype<List<usize>>(matrices + <usize>CHUNK * matrixBytes);
  const starts = patches.unknownStarts.from(first);
  const unknowns = patches.unknowns.from(starts.get(0));
  for (let k = starts.get(vertices) - starts.get(0) - 1; k >= 0; k--) {
    allRows.set(k, <usize>unknowns.get(k) * vectors(job.fields.columns));
  }
  for (let vertex = 0; vertex < vertices; vertex++)
    sumPatch(job, first + vertex, matrices + <usize>vertex * matrixBytes);
  if (vertices < CHUNK) memory.fill(terms, 0, x - terms);

  for (let index = 0; index < job.groupCount; index++) {
    const group = recordAt<Group>(job.groups, index);
    const matrix = job.fields.matrices.get(group.shift);
    const source = matrix + vectors(group.source);
    const shift = job.fields.shifts.get(group.shift);
    const receivers = job.receivers.from(group.firstTerm);
    for (let vertex = 0; vertex < vertices; vertex++) {
      const offset = starts.get(vertex) - starts.get(0);
      const count = starts.get(vertex + 1) - starts.get(vertex);
      const rows = allRows.from(offset);
      for (let k = 0; k < count; k++) {
        let value = v128.load(source + rows.get(k));
        if (job.isStorage) {
          value = times<v128>(shift, value);
          if (group.head)
            value = f64x2.sub(value, v128.load64_zero(group.head + <usize>(8 * unknowns.get(offset + k))));
        }
        v128.store(x + vectors(k), value);
      }
      inline.always(multiplyPatch(matrices + <usize>vertex * matrixBytes, <usize>(8 * capacity), x, count, load));
      const to = terms + <usize>group.firstTerm * TERM_BYTES + <usize>(8 * vertex);
      receive(matrix, rows, load, count, receivers, group.endTerm - group.firstTerm, to);
    }
  }
}

function weigh(block: Block, terms: usize, out: usize, outStride: usize): void {
  const end = block.terms.at(2 * block.termCount);
  for (let row = 0; row < block.rowCount; row++) {
    const weights = block.weights + <usize>row * block.rowBytes;
    let sum0 = f64x2(0, 0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let at = block.terms.at(0); at !== end; at += 8) {
      const term = terms + <usize>load<i32>(at) * TERM_BYTES;
      const weight = weights + vectors(load<i32>(at, 4));
      const re = v128.load64_splat(weight);
      const im = v128.load64_splat(weight, 8);
      sum0 = f64x2.add(sum0, f64x2.sub(f64x2.mul(re, v128.load(term)), f64x2.mul(im, v128.load(term, 64))));
      sum1 = f64x2.add(sum1, f64x2.sub(f64x2.mul(re, v128.load(term, 16)), f64x2.mul(im, v128.load(term, 80))));
      sum2 = f64x2.add(sum2, f64x2.sub(f64x2.mul(re, v128.load(term, 32)), f64x2.mul(im, v128.load(term, 96))));
      sum3 = f64x2.add(sum3, f64x2.sub(f64x2.mul(re, v128.load(term, 48)), f64x2.mul(im, v128.load(term, 112))));
    }
    const to = out + <usize>block.rows.get(row) * outStride;
    addTo(to, sum0);
    addTo(to + 16, sum1);
    addTo(to + 32, sum2);
    addTo(to + 48, sum3);
  }
}

function sumOfFour(at: usize): v128 {
  return f64x2.add(f64x2.add(v128.load(at), v128.load(at, 16)), f64x2.add(v128.load(at, 32), v128.load(at, 48)));
}

function sumVertices(terms: usize, count: i32, out: usize): void {
  for (let term = 0; term < count; term++, terms += TERM_BYTES, out += 16) {
    const re = sumOfFour(terms);
    const im = sumOfFour(terms + TERM_BYTES / 2);
    addTo(out, f64x2.add(v128.shuffle<f64>(re, im, 0, 2), v128.shuffle<f64>(re, im, 1, 3)));
  }
}

function sensitivityTask(job: SensitivityJob, task: i32, thread: i32): void {
  const terms = job.scratch.get(scratchIndex(task, thread, job.taskCount));
  const chunks = (job.patches.count + CHUNK - 1) / CHUNK;
  for (let chunk = (chunks * task) / job.taskCount; chunk < (chunks * (task + 1)) / job.taskCount; chunk++) {
    findTerms(job, chunk * CHUNK, terms);
    if (job.blockCount === 0) sumVertices(terms, job.termCount, job.out + vectors(task * job.termCount));
    for (let index = 0; index < job.blockCount; index++) {
      weigh(
        recordAt<Block>(job.blocks, index),
        terms,
        job.out + <usize>(8 * CHUNK * chunk),
        <usize>(8 * CHUNK * chunks),
      );
    }
  }
}

export function addSensitivities(job: SensitivityJob): void {
  parallelFor<SensitivityJob>(sensitivityTask, job, job.taskCount);
}
