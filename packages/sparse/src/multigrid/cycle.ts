import type { FloatArray, Operator } from "@ao/core";
import { multiplyPacked, type PackedRows, packRows } from "../packed-rows.js";
import { Layout, Resident } from "../resident.js";
import type { Level } from "./hierarchy.js";

/** Offsets in the cycle's memory. */
interface PlacedLevel {
  readonly size: number;
  readonly A: PackedRows;
  readonly prolongator: PackedRows;
  readonly restrictor: PackedRows;
  readonly inverseDiagonal: number;
  readonly coefficients: number;
  /** How often the next level is cycled in one cycle of this. */
  readonly visits: number;
}

/** The degree of the smoothing polynomial, before and after the coarse correction. */
const DEGREE = 2;
/** Two visits (a W-cycle) keep the rate from falling with depth, and are cheap if the next level is this much smaller. */
const MAX_SHARE_FOR_TWO_VISITS = 0.4;

/** For each step of Chebyshev smoothing of the fourth kind (Lottes, 2023), the weights of the last step and the residual. */
function smoothingCoefficients(radius: number): Float64Array {
  const steps = Array.from({ length: DEGREE }, (_, k) => [
    (2 * k - 1) / (2 * k + 3),
    (8 * k + 4) / (2 * k + 3) / radius,
  ]);
  // A first step has no last one.
  steps[0][0] = 0;
  return Float64Array.from(steps.flat());
}

/** One symmetric multigrid cycle from a zero guess. */
export class Cycle {
  private readonly resident: Resident;
  private readonly levels: PlacedLevel[];
  /** Each level's right-hand side and solution, the coarsest too. */
  private readonly b: number[];
  private readonly x: number[];
  /** Scratch that all levels share. */
  private readonly product: number;
  private readonly step: number;
  private readonly coarseVector: Float64Array;

  constructor(
    levels: Level[],
    private readonly coarseInverse: Operator,
  ) {
    const layout = new Layout();
    this.levels = levels.map(({ A, prolongator, restrictor, inverseDiagonal, radius }, k) => ({
      size: A.shape[0],
      A: packRows(A, layout),
      prolongator: packRows(prolongator, layout),
      restrictor: packRows(restrictor, layout),
      inverseDiagonal: layout.add(inverseDiagonal),
      coefficients: layout.add(smoothingCoefficients(radius)),
      visits: levels[k + 1]?.A.values.length <= MAX_SHARE_FOR_TWO_VISITS * A.values.length ? 2 : 1,
    }));
    const sizes = [...levels.map(({ A }) => A.shape[0]), coarseInverse.rows];
    const scratch = new Layout();
    const place = (size: number): number => layout.bytes + scratch.reserve(8 * size);
    [this.b, this.x] = [sizes.map(place), sizes.map(place)];
    [this.product, this.step] = [place(sizes[0]), place(sizes[0])];
    this.resident = new Resident(layout, scratch.bytes);
    this.coarseVector = new Float64Array(coarseInverse.rows);
  }

  apply(b: FloatArray, out: FloatArray): void {
    // The coarse solve enters its own block in mid-cycle.
    this.resident.leaveRoom();
    this.resident.enter();
    this.resident.write(this.b[0], b);
    this.improve(0, true);
    this.resident.read(this.x[0], out);
  }

  private improve(k: number, fromZero: boolean): void {
    const { resident, product } = this;
    if (k === this.levels.length) {
      resident.read(this.b[k], this.coarseVector);
      this.coarseInverse.apply(this.coarseVector, this.coarseVector);
      resident.write(this.x[k], this.coarseVector);
      return;
    }
    const level = this.levels[k];
    const kernels = resident.enter();
    const { base } = resident;
    this.smooth(k, fromZero);
    multiplyPacked(kernels, base, level.A, this.x[k], product);
    kernels.addVectors(level.size, base + this.b[k], base + product, base + product, true);
    multiplyPacked(kernels, base, level.restrictor, product, this.b[k + 1]);
    for (let visit = 0; visit < level.visits; visit++) this.improve(k + 1, visit === 0);
    multiplyPacked(kernels, base, level.prolongator, this.x[k + 1], product);
    kernels.addVectors(level.size, base + this.x[k], base + product, base + this.x[k], false);
    this.smooth(k, false);
  }

  private smooth(k: number, fromZero: boolean): void {
    const { size, A, coefficients, inverseDiagonal } = this.levels[k];
    const kernels = this.resident.enter();
    const { base } = this.resident;
    for (let degree = 0; degree < DEGREE; degree++, fromZero = false) {
      if (!fromZero) multiplyPacked(kernels, base, A, this.x[k], this.product);
      kernels.smooth(
        size,
        base + coefficients + 16 * degree,
        base + inverseDiagonal,
        base + this.b[k],
        base + this.product,
        base + this.step,
        base + this.x[k],
        fromZero,
      );
    }
  }
}
