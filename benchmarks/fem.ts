// Assembly through the public forms, beside the time that SciPy needs just to turn the same triplets into CSR.
// Usage: npm run bench -- fem [TRIANGLES]
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createRandom } from "@ao/core";
import {
  bilinearForm,
  type BilinearForm,
  type Coefficient,
  createMesh,
  div,
  dot,
  exp,
  type Family,
  field,
  functionSpace,
  grad,
  gridMesh,
  inner,
  interpolate,
  linearForm,
  type Mesh,
  mixedSpace,
  position,
  sym,
} from "@ao/fem";
import { encodeVariables } from "@ao/io";
import type { SparseMatrix } from "@ao/sparse";
import { runApart, watchMemory } from "./support/apart.js";
import { runPeer } from "./support/python.js";
import { fastest, round, timeCalls } from "./support/timing.js";

const REPEATS = 3;
const TARGET = 3;
const triangles = Number(process.argv[2] ?? 1_000_000);
if (!Number.isInteger(triangles) || triangles < 10_000) {
  console.error(`TRIANGLES is ${JSON.stringify(process.argv[2])}, expected a whole number of at least 10000.`);
  process.exit(2);
}

/** A square or a cube of about this many cells. */
function box(dimension: 2 | 3, cells: number): Mesh {
  const side = Math.ceil((cells / (dimension === 2 ? 2 : 6)) ** (1 / dimension));
  return gridMesh(new Array<number>(dimension).fill(side));
}

function stiffness(mesh: Mesh, family: Family = "P1", k: Coefficient = 1): BilinearForm {
  return bilinearForm(functionSpace(mesh, family), (u, v) => dot(grad(u), grad(v)).times(k));
}

/** Numberings and patterns are kept with a mesh, and a copy has none. */
function measure(mesh: Mesh, formOn: (mesh: Mesh) => BilinearForm) {
  let form!: BilinearForm;
  let matrix!: SparseMatrix;
  const ms = fastest(() => (form = formOn({ ...mesh })).assemble(), REPEATS);
  const againMs = fastest(() => (matrix = form.assemble()), REPEATS);
  return { matrix, ms, againMs };
}

/** The same mesh with its cells and its vertices in random order: the worst case for the cache. */
function shuffled({ points, cells }: Mesh): Mesh {
  const random = createRandom(1);
  const permutation = (length: number): Int32Array => {
    const keys = random.fillNormal(new Float64Array(length));
    return Int32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]);
  };
  const [numbers, order] = [permutation(points.shape[0]), permutation(cells.shape[0])];
  const data = new Float64Array(points.data.length);
  numbers.forEach((to, from) => data.set(points.data.subarray(2 * from, 2 * from + 2), 2 * to));
  const vertices = cells.data.map((_, at) => numbers[cells.data[3 * order[Math.floor(at / 3)] + (at % 3)]]);
  return createMesh({ points: { ...points, data }, cells: { ...cells, data: vertices } });
}

function energy(K: SparseMatrix): number {
  const [x, Kx] = [Float64Array.from({ length: K.rows }, (_, i) => Math.sin(i)), new Float64Array(K.rows)];
  K.apply(x, Kx);
  return x.reduce((sum, value, i) => sum + value * Kx[i], 0);
}

function besideScipy(name: string, mesh: Mesh): object {
  const folder = mkdtempSync(join(tmpdir(), "ao-fem-"));
  try {
    const file = join(folder, "mesh.npz");
    writeFileSync(file, encodeVariables({ points: mesh.points, cells: mesh.cells }, { format: "npz" }));
    const peer = runPeer<Record<"ms" | "entries" | "energy", number>>("triplets.py", [file, REPEATS], 1);
    const { matrix: K, ms, againMs } = measure(mesh, stiffness);
    if (K.entryCount !== peer.entries || !(Math.abs(energy(K) / peer.energy - 1) < 1e-9)) {
      throw new Error(`The matrix for ${name} is not SciPy's.`);
    }
    const times = { ms: round(ms), "again ms": round(againMs), "SciPy ms": round(peer.ms) };
    return { mesh: name, cells: mesh.cells.shape[0], ...times, ratio: round(ms / peer.ms) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function stokes(mesh: Mesh) {
  const W = mixedSpace(functionSpace(mesh, "P2", { components: mesh.dimension }), functionSpace(mesh, "P1"));
  const state = field(W, createRandom(1).fillNormal(new Float64Array(W.size)));
  const [u, p] = state.parts;
  const strain = sym(grad(u));
  const viscosity = inner(strain, strain)
    .plus(1e-6)
    .pow(-1 / 3);
  const glen = linearForm(W, ([v, q]) =>
    inner(strain, grad(v))
      .times(viscosity)
      .minus(p.times(div(v)))
      .minus(q.times(div(u))),
  );
  return {
    linear: bilinearForm(W, ([u, p], [v, q]) =>
      inner(sym(grad(u)), grad(v))
        .minus(p.times(div(v)))
        .minus(q.times(div(u))),
    ),
    jacobian: glen.derivative(state),
  };
}

function darcy(mesh: Mesh): BilinearForm {
  const W = mixedSpace(functionSpace(mesh, "RT"), functionSpace(mesh, "P0"));
  return bilinearForm(W, ([u, p], [v, q]) =>
    dot(u, v)
      .minus(p.times(div(v)))
      .minus(q.times(div(u))),
  );
}

/** The first assembly of a new process, with its peak memory beyond that of the mesh. */
function measureAlone(): void {
  const mesh = box(2, triangles);
  const peak = watchMemory();
  let form!: BilinearForm;
  const [ms] = timeCalls(() => (form = stiffness(mesh)).assemble(), 1);
  const megabytes = peak();
  const times = { ms: round(ms), "again ms": round(fastest(() => form.assemble(), REPEATS)) };
  console.log(JSON.stringify({ triangles: mesh.cells.shape[0], ...times, "peak MB": round(megabytes) }));
}

function compare(): void {
  const alone = [triangles, 10 * triangles].map((count) => runApart<object>(process.argv[1], [count, "alone"]));

  const [square, cube] = [box(2, triangles), box(3, triangles)];
  const [smallSquare, smallCube] = [box(2, triangles / 10), box(3, triangles / 100)];
  const logField = (mesh: Mesh) => interpolate(functionSpace(mesh, "P1"), position.at(0));
  const cases: [name: string, mesh: Mesh, form: (mesh: Mesh) => BilinearForm][] = [
    ["P1, k a function", square, (mesh) => stiffness(mesh, "P1", (x) => 1 + x[0] * x[1])],
    ["P1, k = exp(field)", square, (mesh) => stiffness(mesh, "P1", exp(logField(mesh)))],
    ["P2", box(2, triangles / 4), (mesh) => stiffness(mesh, "P2")],
    ["P2, tetrahedra", box(3, triangles / 10), (mesh) => stiffness(mesh, "P2")],
    ["Darcy, RT and P0", smallSquare, darcy],
    ["Stokes, Taylor-Hood", smallSquare, (mesh) => stokes(mesh).linear],
    ["Stokes, tetrahedra", smallCube, (mesh) => stokes(mesh).linear],
    ["Jacobian of Glen's law", smallSquare, (mesh) => stokes(mesh).jacobian],
  ];
  console.log(`Best of ${REPEATS}, on one thread. "ms" is from a mesh to a matrix; "again" reuses the pattern.`);
  console.table(
    cases.map(([name, mesh, form]) => {
      const { matrix, ms, againMs } = measure(mesh, form);
      const times = { ms: round(ms), "again ms": round(againMs) };
      return { form: name, cells: mesh.cells.shape[0], entries: matrix.entryCount, ...times };
    }),
  );

  // These come after the other forms, which would slow them if the loops depended on the form.
  console.log(
    `P1 stiffness beside SciPy's tocsr. "ratio" is our time over SciPy's; on triangles the target is at most ${TARGET}.`,
  );
  console.table([
    besideScipy("triangles", square),
    besideScipy("triangles, shuffled", shuffled(square)),
    besideScipy("tetrahedra", cube),
  ]);

  console.log("P1 stiffness as the first work of a new process, and at ten times the mesh.");
  console.table(alone);
}

if (process.argv[3] === "alone") measureAlone();
else compare();
