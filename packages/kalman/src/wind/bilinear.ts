// The wind fit of Massioni, Gilles and Ellerbroek (2015, §4). Each of its least-squares problems is a quadratic form in
// the products of the same ten columns, so the patches are read once and the rest costs a few hundred operations.

const COLUMNS = 10;
const CENTRE = 4;
const TARGET = 9;
export const GRAM_LENGTH = COLUMNS * COLUMNS;

/** A fitted size, in cells, beyond which the stencil should move by a whole cell. */
export const RECENTRE_BEYOND = 0.8;

/** Keeps the normal equations regular for a layer that varies along one axis only. */
const RIDGE = 1e-12;

/** The column of the upwind neighbour φ(n − d). The paper's Eq. 27 has φ(n + d), which reverses the wind. */
const neighbour = (dx: number, dy: number): number => 3 * (dy + 1) + dx + 1;

/** Fits present(n) ≈ a past(n − shift), by four-point interpolation, to shifts of at most a cell along each axis. */
export class BilinearFit {
  /** The products that the kernel `windGram` gives, summed over pairs of patches. */
  readonly gram = new Float64Array(GRAM_LENGTH);
  /** The sign of the shift along x and y. */
  readonly signs = Int32Array.of(1, 1);
  /** Its sizes u and v, in cells. */
  readonly sizes = new Float64Array(2);
  /** After `differentiate`: the cost J, then J_u, J_v, J_uu, J_uv and J_vv. */
  readonly derivatives = new Float64Array(6);
  /** a, over the time between the patches. */
  damping = 0.5;
  private readonly chosen = new Int32Array(5);
  private readonly normal = new Float64Array(5 * 6);
  private readonly solution = new Float64Array(5);
  private readonly weights = new Float64Array(5);
  private readonly products = new Float64Array(5);

  /** Algorithm 1 and then Newton's steps. Returns false if the patches hold nothing to fit. */
  solve(newtonSteps: number): boolean {
    const { chosen, solution, signs, sizes } = this;
    chosen[0] = CENTRE;
    chosen[1] = neighbour(1, 0);
    chosen[2] = neighbour(0, 1);
    chosen[3] = neighbour(-1, 0);
    chosen[4] = neighbour(0, -1);
    if (!this.leastSquares(5)) return false;
    for (let axis = 0; axis < 2; axis++) {
      signs[axis] = solution[1 + axis] > solution[3 + axis] ? 1 : -1;
      if (signs[axis] < 0) chosen[1 + axis] = chosen[3 + axis];
    }
    if (!this.leastSquares(3)) return false;
    for (let axis = 0; axis < 2; axis++) sizes[axis] = Math.min(1, Math.max(0, solution[1 + axis] / this.damping));
    for (let step = 0; step < newtonSteps; step++) this.newtonStep();
    return Number.isFinite(sizes[0] + sizes[1]);
  }

  /** Eq. 28, whose residual is present − a [(1 − u)(1 − v) φ₀ + u (1 − v) φx + v (1 − u) φy + u v φxy]. */
  differentiate(): void {
    const { gram, chosen, weights, products, derivatives, signs, damping: a } = this;
    const u = this.sizes[0];
    const v = this.sizes[1];
    const x = (chosen[0] = neighbour(signs[0], 0));
    const y = (chosen[1] = neighbour(0, signs[1]));
    const xy = (chosen[2] = neighbour(signs[0], signs[1]));
    chosen[3] = CENTRE;
    chosen[4] = TARGET;
    weights[0] = -a * u * (1 - v);
    weights[1] = -a * v * (1 - u);
    weights[2] = -a * u * v;
    weights[3] = 1 - a;
    weights[4] = 1;
    derivatives[0] = 0;
    for (let i = 0; i < 5; i++) {
      products[i] = 0;
      for (let j = 0; j < 5; j++) products[i] += gram[chosen[i] * COLUMNS + chosen[j]] * weights[j];
      derivatives[0] += weights[i] * products[i];
    }
    // With the twist t = φxy − φx − φy + φ₀, the residual's derivatives are −a (φx − φ₀ + v t) and −a (φy − φ₀ + u t).
    const tx = gram[xy * COLUMNS + x] - gram[x * COLUMNS + x] - gram[y * COLUMNS + x];
    const ty = gram[xy * COLUMNS + y] - gram[x * COLUMNS + y] - gram[y * COLUMNS + y];
    const tt = gram[xy * COLUMNS + xy] - gram[x * COLUMNS + xy] - gram[y * COLUMNS + xy] - tx - ty;
    const tr = products[2] - products[0] - products[1];
    derivatives[1] = -2 * a * (products[0] + v * tr);
    derivatives[2] = -2 * a * (products[1] + u * tr);
    derivatives[3] = 2 * a * a * (gram[x * COLUMNS + x] + 2 * v * tx + v * v * tt);
    derivatives[4] = 2 * a * a * (gram[x * COLUMNS + y] + u * tx + v * ty + u * v * tt) - 2 * a * tr;
    derivatives[5] = 2 * a * a * (gram[y * COLUMNS + y] + 2 * u * ty + u * u * tt);
  }

  /** Eq. 29, kept to 0 ≤ u, v ≤ 1. */
  private newtonStep(): void {
    const { sizes, derivatives: d } = this;
    this.differentiate();
    const determinant = d[3] * d[5] - d[4] * d[4];
    // Where the cost is not convex the step would lead to a saddle.
    if (!(determinant > RIDGE * (d[3] + d[5]) ** 2)) return;
    const u = sizes[0] - (d[5] * d[1] - d[4] * d[2]) / determinant;
    const v = sizes[1] - (d[3] * d[2] - d[4] * d[1]) / determinant;
    // If one size stops at its bound, the other goes to the model's minimum along that bound.
    const boundedU = Math.min(1, Math.max(0, u));
    const boundedV = Math.min(1, Math.max(0, v));
    sizes[0] = boundedU === u ? Math.min(1, Math.max(0, u - ((boundedV - v) * d[4]) / d[3])) : boundedU;
    sizes[1] = boundedV === v ? Math.min(1, Math.max(0, v - ((boundedU - u) * d[4]) / d[5])) : boundedV;
  }

  /** Fits the target by the first `count` chosen columns. The factorisations of @ao/linalg would allocate. */
  private leastSquares(count: number): boolean {
    const { gram, chosen, normal, solution } = this;
    const ridge = RIDGE * (gram[chosen[1] * (COLUMNS + 1)] + gram[chosen[2] * (COLUMNS + 1)]);
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < count; j++) normal[6 * i + j] = gram[chosen[i] * COLUMNS + chosen[j]];
      normal[7 * i] += ridge;
      normal[6 * i + count] = gram[chosen[i] * COLUMNS + TARGET];
    }
    for (let pivot = 0; pivot < count; pivot++) {
      if (!(normal[7 * pivot] > 0 && normal[7 * pivot] < Infinity)) return false;
      for (let i = 0; i < count; i++) {
        if (i === pivot) continue;
        const factor = normal[6 * i + pivot] / normal[7 * pivot];
        for (let j = pivot; j <= count; j++) normal[6 * i + j] -= factor * normal[6 * pivot + j];
      }
    }
    for (let i = 0; i < count; i++) solution[i] = normal[6 * i + count] / normal[7 * i];
    return true;
  }
}
