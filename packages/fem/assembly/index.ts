// Runs the tapes that src/assembly/tape.ts writes. An instruction works on rows, which hold one number for each cell.
export * from "../../simd/assembly/exports";

enum Code {
  Add,
  Subtract,
  Multiply,
  Divide,
  Sqrt,
  Abs,
  Weigh,
}

function apply(code: Code, a: v128, b: v128): v128 {
  if (code === Code.Add) return f64x2.add(a, b);
  if (code === Code.Subtract) return f64x2.sub(a, b);
  if (code === Code.Multiply) return f64x2.mul(a, b);
  if (code === Code.Divide) return f64x2.div(a, b);
  return code === Code.Sqrt ? f64x2.sqrt(a) : f64x2.abs(a);
}

/** [code, out, a, b]. */
function map(code: Code, instruction: usize, base: usize, bytes: usize): void {
  let out = base + load<u32>(instruction, 4);
  let a = base + load<u32>(instruction, 8);
  let b = base + load<u32>(instruction, 12);
  for (const end = out + bytes; out < end; out += 64, a += 64, b += 64) {
    v128.store(out, inline.always(apply(code, v128.load(a), v128.load(b))));
    v128.store(out, inline.always(apply(code, v128.load(a, 16), v128.load(b, 16))), 16);
    v128.store(out, inline.always(apply(code, v128.load(a, 32), v128.load(b, 32))), 32);
    v128.store(out, inline.always(apply(code, v128.load(a, 48), v128.load(b, 48))), 48);
  }
}

function spread(out: usize, stride: usize, s0: v128, s1: v128, s2: v128, s3: v128): void {
  v128.store64_lane(out, s0, 0);
  v128.store64_lane((out += stride), s0, 1);
  v128.store64_lane((out += stride), s1, 0);
  v128.store64_lane((out += stride), s1, 1);
  v128.store64_lane((out += stride), s2, 0);
  v128.store64_lane((out += stride), s2, 1);
  v128.store64_lane((out += stride), s3, 0);
  v128.store64_lane(out + stride, s3, 1);
}

/** [code, out, second out, stride, count], then a row and a float64 weight for each term. Returns its end. */
function weigh(instruction: usize, base: usize, bytes: usize): usize {
  let out = base + load<u32>(instruction, 4);
  const toSecond = <usize>(load<u32>(instruction, 8) - load<u32>(instruction, 4));
  const stride = <usize>load<u32>(instruction, 12);
  const end = instruction + 20 + 12 * load<u32>(instruction, 16);
  for (let cells = base; cells < base + bytes; cells += 64, out += 8 * stride) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let term = instruction + 20; term < end; term += 12) {
      const row = cells + load<u32>(term);
      const weight = v128.load64_splat(term, 4, 4);
      s0 = f64x2.add(s0, f64x2.mul(weight, v128.load(row)));
      s1 = f64x2.add(s1, f64x2.mul(weight, v128.load(row, 16)));
      s2 = f64x2.add(s2, f64x2.mul(weight, v128.load(row, 32)));
      s3 = f64x2.add(s3, f64x2.mul(weight, v128.load(row, 48)));
    }
    inline.always(spread(out, stride, s0, s1, s2, s3));
    if (toSecond !== 0) inline.always(spread(out + toSecond, stride, s0, s1, s2, s3));
  }
  return end;
}

/** Runs the instructions from `at` up to `end` on this many cells, rounded up to eight. */
export function play(at: usize, end: usize, base: usize, cells: i32): void {
  const bytes = (<usize>cells) << 3;
  while (at < end) {
    const code = load<i32>(at);
    if (code === Code.Weigh) {
      at = weigh(at, base, bytes);
      continue;
    }
    // With the code a constant in each call, each gets a loop of its own.
    if (code === Code.Multiply) inline.always(map(Code.Multiply, at, base, bytes));
    else if (code === Code.Add) inline.always(map(Code.Add, at, base, bytes));
    else if (code === Code.Subtract) inline.always(map(Code.Subtract, at, base, bytes));
    else if (code === Code.Divide) inline.always(map(Code.Divide, at, base, bytes));
    else if (code === Code.Sqrt) inline.always(map(Code.Sqrt, at, base, bytes));
    else inline.always(map(Code.Abs, at, base, bytes));
    at += 16;
  }
}
