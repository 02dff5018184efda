// The noise's precision Fᵀ F, a sensor to a task. F whitens each subaperture, and then projects the removed modes out.
import { VECTOR } from "../../../fft/assembly/lanes";
import { create, parallelFor } from "../../../simd/assembly";
import { DOUBLE, plus, sumOfLanes, times } from "./pairs";

/** Places are in bytes. */
@unmanaged
class SensorNoise {
  start: usize;
  /** From an x slope to its y slope. */
  axisBytes: usize;
  modeCount: usize;
  /** Rows of whole vectors: the whitening's xx, yx and yy, and then x and y of each orthonormal mode. */
  table: usize;
}

@unmanaged
export class Noise {
  count: i32;
  sensors: usize;
  /** ‖F x‖², and then each sensor's share of it. */
  energies: usize;
  from: usize;
  to: usize;
  whitens: bool;
}

/** `sensors` is a table of 32-bit integers, with the fields of that class. */
export function createNoise(count: i32, sensors: usize, energies: usize): Noise {
  const job = create<Noise>();
  job.count = count;
  job.sensors = sensors;
  job.energies = energies;
  return job;
}

/** The last of an odd number of slopes has no partner. */
function loadSlopes(at: usize, isPair: bool): v128 {
  return isPair ? v128.load(at) : v128.load64_zero(at);
}

function storeSlopes(at: usize, values: v128, isPair: bool): void {
  if (isPair) v128.store(at, values);
  else v128.store64_lane(at, values, 0);
}

function addProducts(sum: v128, x: v128, y: v128, mode: usize, row: usize): v128 {
  return plus(sum, plus(times(x, v128.load(mode)), times(y, v128.load(mode + row))));
}

function lessMultiple(values: v128, factor: v128, mode: usize): v128 {
  return f64x2.sub(values, times(factor, v128.load(mode)));
}

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- AssemblyScript wants a task's full signature.
function weighSensor(job: Noise, index: i32, thread: i32): void {
  const sensor = changetype<SensorNoise>(job.sensors + <usize>index * offsetof<SensorNoise>());
  const bytes = sensor.axisBytes;
  const row = (bytes + DOUBLE) & ~(VECTOR - 1);
  const table = sensor.table;
  const modes = sensor.modeCount;
  const from = job.from + sensor.start;
  const to = job.to + sensor.start;
  const whitens = job.whitens;
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let energy = a;
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const isPair = at + DOUBLE < bytes;
    const entry = table + at;
    let x = loadSlopes(from + at, isPair);
    let y = loadSlopes(from + at + bytes, isPair);
    if (whitens) {
      y = plus(times(x, v128.load(entry + row)), times(y, v128.load(entry + 2 * row)));
      x = times(x, v128.load(entry));
    }
    storeSlopes(to + at, x, isPair);
    storeSlopes(to + at + bytes, y, isPair);
    if (modes > 0) a = inline.always(addProducts(a, x, y, entry + 3 * row, row));
    if (modes > 1) b = inline.always(addProducts(b, x, y, entry + 5 * row, row));
    if (modes > 2) c = inline.always(addProducts(c, x, y, entry + 7 * row, row));
  }
  a = f64x2.splat(sumOfLanes(a));
  b = f64x2.splat(sumOfLanes(b));
  c = f64x2.splat(sumOfLanes(c));
  for (let at: usize = 0; at < bytes; at += VECTOR) {
    const isPair = at + DOUBLE < bytes;
    const entry = table + at;
    let x = loadSlopes(to + at, isPair);
    let y = loadSlopes(to + at + bytes, isPair);
    if (modes > 0) {
      x = lessMultiple(x, a, entry + 3 * row);
      y = lessMultiple(y, a, entry + 4 * row);
    }
    if (modes > 1) {
      x = lessMultiple(x, b, entry + 5 * row);
      y = lessMultiple(y, b, entry + 6 * row);
    }
    if (modes > 2) {
      x = lessMultiple(x, c, entry + 7 * row);
      y = lessMultiple(y, c, entry + 8 * row);
    }
    energy = plus(energy, plus(times(x, x), times(y, y)));
    storeSlopes(to + at, plus(times(x, v128.load(entry)), times(y, v128.load(entry + row))), isPair);
    storeSlopes(to + at + bytes, times(y, v128.load(entry + 2 * row)), isPair);
  }
  store<f64>(job.energies + <usize>(index + 1) * DOUBLE, sumOfLanes(energy));
}

/** to = Fᵀ F from, or Fᵀ from unless it `whitens`. The two may be one vector. */
export function weighByNoise(job: Noise, from: usize, to: usize, whitens: bool): void {
  job.from = from;
  job.to = to;
  job.whitens = whitens;
  parallelFor<Noise>(weighSensor, job, job.count);
  let energy: f64 = 0;
  for (let index = 1; index <= job.count; index++) energy += load<f64>(job.energies + <usize>index * DOUBLE);
  store<f64>(job.energies, energy);
}
