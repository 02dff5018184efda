import { diagonal, fromDense, InputError, NumericalError } from "@ao/core";
import { dot } from "@ao/core/internal";
import { gridMesh, mapMesh } from "@ao/fem";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { discretize } from "../../src/aquifer/discretize.js";
import { responseModel } from "../../src/responses/model.js";
import { Pencil } from "../../src/responses/pencil.js";
import { Lease } from "../../src/responses/workspaces.js";
import { block, denseResponses, distance, normal, product, skewedMesh } from "./support.js";

/** A few factors kept, two shifts to a batch, and no matrix behind the Jacobian's products. */
const CRAMPED = { keptBytes: 2e4, batchBytes: 1, denseEntries: 0 };
const SHIFTS = [
  [-10, 30],
  [0, 0],
  [0, 1000],
  [3, 0],
  [7, 7],
  [5, -40],
].map(([re, im]) => ({ re, im }));

function problem(counts, more = {}) {
  const depth = counts.length === 3 ? [0.4] : [];
  const points = [
    [0.5, 0.4],
    [0.33, 0.61],
    [0.9, 0.2],
    [0.7, 0.5],
    [0.45, 0.15],
    [0.8, 0.33],
  ];
  const aquifer = discretize({
    mesh: skewedMesh(counts),
    transmissivity: "field",
    storativity: "field",
    leakance: "uniform",
    fixedHead: ["left"],
    waterTable: { facets: ["top"], specificYield: 0.3 },
    wells: points.map((point, k) => ({ position: [...point, ...depth], ...(k === 0 && { radius: 0.1 }) })),
    ...more,
  });
  const head = { initialHead: normal(9, aquifer.space.size) };
  const blocks = [
    ...[0, 1, 3, 4, 5].map((receiver) => block(0, receiver, [0, 2, 5], [receiver, 6])),
    block(head, 2, [0, 1, 3], [2, 1]),
    block(head, 0, [5], [7]),
    block(1, 0, [5, 3, 2, 1], [3]),
  ];
  return { aquifer, head, responses: { dataCount: 9, shifts: SHIFTS, blocks }, m: normal(1, aquifer.parameterCount) };
}

const along = (m, step, v) => m.map((value, i) => value + step * v[i]);
function difference(f, m, v) {
  const [ahead, behind] = [1e-4, -1e-4].map((step) => f(along(m, step, v)));
  return ahead.map((value, i) => (value - behind[i]) / 2e-4);
}

describe.each([
  ["linear triangles", [9, 6], {}],
  ["quadratic triangles", [4, 3], { degree: 2, transmissivity: "uniform", leakance: "field" }],
  ["linear tetrahedra", [3, 2, 3], { storativity: "uniform", leakance: undefined }],
  ["quadratic tetrahedra", [2, 1, 2], { degree: 2, transmissivity: ([x]) => 1 + x }],
])("on %s", (_, counts, more) => {
  const { aquifer, head, responses, m } = problem(counts, more);
  const dense = denseResponses(aquifer, responses, m);
  const [v, w] = [normal(2, m.length), normal(3, 9)];
  const slope = difference((at) => denseResponses(aquifer, responses, at).data, m, v);

  test.each([
    ["direct", undefined],
    ["direct", CRAMPED],
    ["shifted", undefined],
    ["shifted", CRAMPED],
  ])("the %s solver with limits %j has the dense answers and their derivatives", (solver, limits) => {
    const model = responseModel(aquifer, responses, { solver }, limits);
    expect(model.solver).toBe(solver);
    const { data, jacobian, jacobianMatrix, hessian, field } = model.solve(m);
    // Later solves take the memory that the first one used.
    const gradientSlope = difference((at) => product(model.solve(at).jacobian, w, "applyAdjoint"), m, v);

    expect(distance(data, dense.data)).toBeLessThan(1e-11);
    const weights = normal(4, 2 * SHIFTS.length);
    for (const source of [4, head])
      expect(distance(field(source, weights), dense.field(source, weights))).toBeLessThan(1e-10);

    const J = fromDense(jacobianMatrix());
    expect(distance(product(J, v), slope)).toBeLessThan(1e-7);
    expect(distance(product(jacobian, v), product(J, v))).toBeLessThan(1e-10);
    expect(distance(product(jacobian, w, "applyAdjoint"), product(J, w, "applyAdjoint"))).toBeLessThan(1e-10);

    const W = diagonal(normal(5, 9));
    const H = hessian(w, W);
    const expected = along(gradientSlope, 1, product(J, product(W, slope), "applyAdjoint"));
    expect(distance(product(H, v), expected)).toBeLessThan(1e-6);
    expect(dot(m, product(H, v)) / dot(v, product(H, m))).toBeCloseTo(1, 9);
  });
});

test("both solvers match dense solves for any grid, units and shifts", () => {
  const shift = fc.record({ decade: fc.integer({ min: -3, max: 6 }), degrees: fc.integer({ min: -160, max: 160 }) });
  const side = fc.integer({ min: 1, max: 7 });
  const cases = [
    fc.tuple(side, side),
    fc.integer({ min: -30, max: 30 }),
    fc.array(shift, { minLength: 1, maxLength: 6 }),
  ];
  const property = fc.property(...cases, (counts, logScale, polar) => {
    const { aquifer, m } = problem(counts, { waterTable: undefined });
    const shifts = polar.map(({ decade, degrees }) => ({
      re: 10 ** decade * Math.cos((degrees * Math.PI) / 180),
      im: 10 ** decade * Math.sin((degrees * Math.PI) / 180),
    }));
    const blocks = [0, 1, 2, 3, 4].map((well) => block(well, well, [...shifts.keys()], [well]));
    const [responses, scaled] = [{ dataCount: 5, shifts, blocks }, m.map((value) => value + logScale)];
    const { data } = denseResponses(aquifer, responses, scaled);
    for (const solver of ["direct", "shifted"]) {
      expect(distance(responseModel(aquifer, responses, { solver }).solve(scaled).data, data)).toBeLessThan(1e-10);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 15 });
});

const sweep = (count, low, high) =>
  Array.from({ length: count }, (_, k) => ({ re: 0, im: low * (high / low) ** (k / (count - 1)) }));

describe("on a mesh whose cells span six decades", () => {
  const mesh = mapMesh(gridMesh([36, 36]), (point) => [...point].map((x) => 1e-3 * Math.sinh(15 * (2 * x - 1))));
  const wells = [0, 1, 2, 3, 4].map((k) => ({ position: [3 * k, -k * k] }));
  const aquifer = discretize({ mesh, transmissivity: "field", storativity: "uniform", wells });
  const shifts = sweep(16, 1e-5, 1);
  const blocks = [...shifts.keys()].flatMap((k) =>
    [0, 1, 2, 3].map((well) => block(well, well + 1, [k], [4 * k + well])),
  );
  const m = normal(6, aquifer.parameterCount).map((value) => value - 8);
  const run = (solver, threads) => {
    const { data, jacobianMatrix, hessian } = responseModel(
      aquifer,
      { dataCount: 64, shifts, blocks },
      { solver, threads },
    ).solve(m);
    return [data, jacobianMatrix().data, product(hessian(data, diagonal(data)), m)];
  };

  test("the solvers agree, and a second thread changes no bit", () => {
    const factorize = vi.spyOn(Pencil.prototype, "factorize");
    const [direct, shifted, ...threaded] = [1, 2].flatMap((threads) => [
      run("direct", threads),
      run("shifted", threads),
    ]);
    expect(factorize.mock.contexts.at(-1).kernels.threads).toBe(2);
    factorize.mockRestore();
    direct.forEach((values, k) => {
      expect(distance(shifted[k], values)).toBeLessThan(1e-9);
      expect(distance(threaded[0][k], values)).toBe(0);
      expect(distance(threaded[1][k], shifted[k])).toBe(0);
    });
  });

  test("where memory cannot be shared, one thread gives the same bits", () => {
    const expected = run("shifted", 1);
    const spies = [vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined), vi.spyOn(Pencil.prototype, "use")];
    const [found, { kernels }] = [run("shifted", 3), spies[1].mock.contexts[0]];
    for (const spy of spies) spy.mockRestore();
    expect(kernels.threads).toBe(1);
    expected.forEach((values, k) => expect(distance(found[k], values)).toBe(0));
  });

  test("auto takes the shifted solver for a sweep, and the direct one for a frequency or by the negative axis", () => {
    const solverFor = (list) =>
      responseModel(aquifer, { dataCount: 1, shifts: list, blocks: [block(0, 1, [...list.keys()], [0])] }).solver;
    expect(solverFor(sweep(200, 0.01, 2))).toBe("shifted");
    expect(solverFor([{ re: 0, im: 1 }])).toBe("direct");
    expect(solverFor([...sweep(200, 0.01, 2), { re: -1, im: 1e-4 }])).toBe("direct");
  });
});

test("a shifted solve that does not converge throws", () => {
  const given = { mesh: skewedMesh([30, 30]), transmissivity: 1, storativity: 1, wells: [{ position: [0.5, 0.4] }] };
  const responses = { dataCount: 1, shifts: [{ re: -1e4, im: 1e-3 }], blocks: [block(0, 0, [0], [0])] };
  const solve = () => responseModel(given, responses, { solver: "shifted" }).solve(new Float64Array(0));
  expect(solve).toThrow(NumericalError);
  expect(solve).toThrow(/did not converge at σ = -1.00e\+4 \+ 0.00100i in 1000 steps/);
});

test("a forward solve leaves the receivers alone, factors are reused, and memory stays flat", () => {
  const { aquifer, responses, m } = problem([5, 4]);
  const [fields, factorize] = ["fields", "factorize"].map((name) => vi.spyOn(Pencil.prototype, name));
  const model = responseModel(aquifer, responses, { solver: "direct" });
  const use = ({ data, hessian }) => product(hessian(data, diagonal(data)), m);
  const first = model.solve(m);
  expect(fields.mock.calls.map(([, , columns]) => columns)).toEqual([3]);
  use(first);
  expect(factorize.mock.calls.flatMap(([shifts]) => shifts)).toHaveLength(5);
  const { kernels } = fields.mock.contexts[0];
  for (const spy of [fields, factorize]) spy.mockRestore();
  const top = kernels.exports.mark();
  for (let k = 0; k < 10; k++) use(model.solve(along(m, k / 10, m)));
  expect(kernels.exports.mark()).toBe(top);
});

test("models that are used one after another share a memory, and those that take turns get one each", () => {
  // Other tests leave memories behind, so this has a thread count of its own.
  const leases = Array.from({ length: 24 }, () => new Lease(7));
  const memories = new Set();
  for (const lease of leases) lease.renew((kernels) => memories.add(kernels));
  expect(memories.size).toBe(1);
  const moveIn = vi.fn((kernels) => memories.add(kernels));
  // One that lasts, among many that do not.
  const lasting = new Lease(7);
  for (let k = 0; k < 100; k++) (k % 10 === 0 ? lasting : new Lease(7)).renew(moveIn);
  expect(memories.size).toBe(2);
  const takeTurns = (some) => [1, 2, 3, 4].forEach(() => some.forEach((lease) => lease.renew(moveIn)));
  takeTurns(leases.slice(0, 3));
  moveIn.mockClear();
  takeTurns(leases.slice(0, 3));
  expect(moveIn).not.toHaveBeenCalled();
  takeTurns(leases);
  expect(memories.size).toBe(8);
});

test.each(["direct", "shifted"])("a %s solution outlives the use of its memory by other models", (solver) => {
  const cases = Array.from({ length: 10 }, (_, k) => {
    const { aquifer, responses, m } = problem([2 + k, 3]);
    const { data, hessian } = responseModel(aquifer, responses, { solver }).solve(m);
    const use = () => product(hessian(data, diagonal(data)), m);
    return { use, expected: use() };
  });
  for (const { use, expected } of cases) expect(use()).toEqual(expected);
});

test.each(["direct", "shifted"])("the %s solver works above 2 GiB, where addresses are negative", (solver) => {
  const { aquifer, responses, m } = problem([4, 3]);
  const run = () => {
    const { data, jacobianMatrix, hessian } = responseModel(aquifer, responses, { solver }).solve(m);
    return [data, jacobianMatrix(), product(hessian(data, diagonal(data)), m)];
  };
  const expected = run();
  const reserve = vi.spyOn(Pencil.prototype, "reserve").mockImplementationOnce(function (bytes) {
    this.kernels.exports.reserve(2 ** 31);
    return this.kernels.exports.reserve(bytes);
  });
  const found = run();
  reserve.mockRestore();
  expect(found).toEqual(expected);
});

test("a solution keeps nothing of the arrays that it takes or gives", () => {
  const { aquifer, responses, m } = problem([3, 3]);
  const model = responseModel(aquifer, responses);
  const expected = model.solve(m).jacobianMatrix();
  const solution = model.solve(m);
  m.fill(0);
  solution.jacobianMatrix().data.fill(0);
  expect(solution.jacobianMatrix()).toEqual(expected);
});

test.each(["auto", "direct", "shifted"])(
  "with the %s solver, no blocks give zeros, as does a well on a fixed head",
  (solver) => {
    const { aquifer, m } = problem([3, 3], { wells: [{ position: [0, 0] }, { position: [0.5, 0.4] }] });
    for (const blocks of [[], [block(0, 1, [], [0])], [block(0, 1, [0, 1], [1])]]) {
      const { data, jacobianMatrix, hessian, field } = responseModel(
        aquifer,
        { dataCount: 2, shifts: SHIFTS, blocks },
        { solver },
      ).solve(m);
      const results = [
        data,
        jacobianMatrix().data,
        product(hessian(normal(0, 2), diagonal([1, 1])), m),
        field(1, new Float64Array(12)),
      ];
      for (const values of results) expect(dot(values, values)).toBe(0);
    }
  },
);

test("a singular system throws, and leaves the model usable", () => {
  const { aquifer, responses, m } = problem([4, 3], { fixedHead: [], waterTable: undefined });
  for (const solver of ["direct", "shifted"]) {
    const model = responseModel(aquifer, responses, { solver }, CRAMPED);
    const solution = model.solve(m);
    const expected = product(solution.jacobian, m);
    expect(() => model.solve(m.with(-1, -80))).toThrow(/singular to working precision at σ = 0.00/);
    expect(product(solution.jacobian, m)).toEqual(expected);
  }
});

test("refuses bad input", () => {
  const { aquifer, responses, m } = problem([3, 3]);
  const closed = problem([3, 3], { fixedHead: [], leakance: undefined }).aquifer;
  const withBlock = (one) => () => responseModel(aquifer, { ...responses, blocks: [one] });
  for (const [call, message] of [
    [() => responseModel(aquifer, responses, { solver: "lu" }), /solver is "lu"/],
    [() => responseModel(aquifer, responses, { threads: 0 }), /threads is 0/],
    [() => responseModel(aquifer, responses, { thread: 1 }), /name is "thread"/],
    [() => responseModel(aquifer, { ...responses, shifts: SHIFTS.with(0, { re: -1, im: 0 }) }), /negative real axis/],
    [() => responseModel(closed, responses), /no fixed head and no leakage/],
    [withBlock(block(6, 0, [0], [0])), /A well is 6, expected the index of one of the 6 wells/],
    [withBlock(block(0, 1, [6], [0])), /out of range/],
    [withBlock(block(0, 1, [0], [9])), /out of range/],
    [withBlock({ ...block(0, 1, [0], [0]), weights: Float64Array.of(1, NaN) }), /A weight is NaN/],
    [() => responseModel(aquifer, responses).solve(m.subarray(1)), /m has length/],
    [() => responseModel(aquifer, responses).solve(m.with(2, NaN)), /m holds NaN at index 2/],
  ]) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
});
