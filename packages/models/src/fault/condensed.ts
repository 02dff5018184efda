// The flow condensed onto the faults. With E picking their fluxes y, K = K₀ + E T Eᵀ, and the jumps λ = T y solve
//   (T⁻¹ + G) λ = y₀,  G = Eᵀ K₀⁻¹ E,  readings = d₀ − C λ,  C = B K₀⁻¹ E,
// where y₀ and d₀ belong to open faults. G is singular if the faults close off a block of rock, but T⁻¹ + G never is.
import { fromDense, NumericalError } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import { cholesky } from "@ao/linalg";
import { type Analysis, matmul } from "@ao/sparse";
import type { FlowState } from "./derivatives.js";
import { factorFlow, type Factoring, observe } from "./full.js";
import type { DarcySystem } from "./system.js";

/** Right-hand sides of one sparse solve. */
const BLOCK = 16;

/** A small inversion: so many values of m, with so many linearised or adjoint solves for each. */
const [STEPS, SOLVES] = [10, 30];
/** Counted in multiplications within a dense factorisation: one in a solve, and the scaling and pivoting of an unknown. */
const [SOLVE_COST, UNKNOWN_COST] = [10, 2e4];

export function isWorthCondensing({ places, sensors, load }: DarcySystem, { flops, factorEntries }: Analysis): boolean {
  const n = places.length;
  const [factor, solve] = [flops + UNKNOWN_COST * load.length, SOLVE_COST * 4 * factorEntries];
  const step = n ** 3 / 3 + SOLVES * SOLVE_COST * 2 * n * (n + sensors.rows);
  return factor + n * solve + STEPS * step < STEPS * (factor + SOLVES * solve);
}

/** G, C, y₀ and d₀, from one factorisation and a solve for each flux. */
function condense(system: DarcySystem, options: Factoring) {
  const { places, traces, sensors, matrix } = system;
  const { factor, state } = factorFlow(system, matrix, options);
  const [n, count] = [places.length, sensors.rows];
  const [fluxes, readings] = [new Float64Array(n), new Float64Array(count)];
  observe(system, state, fluxes, readings);
  const [G, C] = [new Float64Array(n * n), new Float64Array(count * n)];
  const loads = new Float64Array(matrix.rows * BLOCK);
  for (let first = 0; first < n; first += BLOCK) {
    const width = Math.min(BLOCK, n - first);
    const data = loads.subarray(0, matrix.rows * width).fill(0);
    for (let k = 0; k < width; k++) data[places[first + k] * width + k] = traces.signs[first + k];
    const X = factor.solveMatrix({ data, shape: [matrix.rows, width] }).data;
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < width; k++) G[i * n + first + k] = traces.signs[i] * X[places[i] * width + k];
    }
    const read = matmul(sensors, { data: X.subarray(-sensors.columns * width), shape: [sensors.columns, width] }).data;
    for (let i = 0; i < count; i++) C.set(read.subarray(i * width, (i + 1) * width), i * n + first);
  }
  return { G, C: fromDense({ data: C, shape: [count, n] }), fluxes, readings };
}

/** Inverts positive definite blocks in place, by Gauss-Jordan elimination. */
function invertBlocks(blocks: Float64Array, width: number): Float64Array {
  for (let start = 0; start < blocks.length; start += width * width) {
    for (let p = 0; p < width; p++) {
      const row = start + p * width;
      const pivot = blocks[row + p];
      if (!(pivot > 0))
        throw new NumericalError("m is too steep for its facets, expected eᵐ to vary less within each.");
      blocks[row + p] = 1;
      for (let j = 0; j < width; j++) blocks[row + j] /= pivot;
      for (let other = start; other < start + width * width; other += width) {
        if (other === row) continue;
        const factor = blocks[other + p];
        blocks[other + p] = 0;
        for (let j = 0; j < width; j++) blocks[other + j] -= factor * blocks[row + j];
      }
    }
  }
  return blocks;
}

function applyBlocks(blocks: Float64Array, width: number, x: Float64Array, out: Float64Array): Float64Array {
  for (let i = 0; i < x.length; i++) {
    let sum = 0;
    for (let k = 0, first = i - (i % width); k < width; k++) sum += blocks[i * width + k] * x[first + k];
    out[i] = sum;
  }
  return out;
}

export function condensedSolver(system: DarcySystem, options: Factoring): (resistance: Float64Array) => FlowState {
  const { G, C, ...open } = condense(system, options);
  const { traces } = system;
  const [n, width] = [system.places.length, traces.width];
  const [S, total, drive] = [new Float64Array(n * n), new Float64Array(n), new Float64Array(n)];
  return (resistance) => {
    const conductance = invertBlocks(traces.blocks(resistance), width);
    S.set(G);
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < width; k++) S[i * n + i - (i % width) + k] += conductance[i * width + k];
    }
    const factor = cholesky({ data: S, shape: [n, n] }, { threads: options.threads });

    /** Solves for the whole jump, `total`, when `drive` would flow through open faults and `jumps` are imposed. */
    function respond(jumps: Float64Array | undefined, fluxes: Float64Array): void {
      if (jumps) addScaled(drive, 1, applyBlocks(conductance, width, jumps, total));
      factor.solve(drive, total);
      drive.set(total);
      if (jumps) addScaled(drive, -1, jumps);
      applyBlocks(conductance, width, drive, fluxes);
    }

    const [fluxes, readings] = [new Float64Array(n), new Float64Array(C.rows)];
    drive.set(open.fluxes);
    respond(undefined, fluxes);
    C.apply(total, readings);
    for (let i = 0; i < readings.length; i++) readings[i] = open.readings[i] - readings[i];
    return {
      fluxes,
      readings,
      linearized(jumps, fluxesOut, readingsOut) {
        drive.fill(0);
        respond(jumps, fluxesOut);
        C.apply(total, readingsOut);
        for (let i = 0; i < readingsOut.length; i++) readingsOut[i] = -readingsOut[i];
      },
      adjoint(weights, jumps, out) {
        C.applyAdjoint(weights, drive);
        respond(jumps, out);
      },
    };
  };
}
