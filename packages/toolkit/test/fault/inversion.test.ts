import { createRandom } from "@ao/core";
import { gridMesh, nameParts } from "@ao/fem";
import { createInversion } from "@ao/toolkit";
import { describe, expect, test } from "vitest";
import { headAt, PLACES, read, RESISTANCE, TEXT } from "./support.js";

const problem = read();
const ratio = (result) => result.faults[0].resistance / RESISTANCE;

describe("a fault across a strip", () => {
  const inversion = createInversion({ ...problem, field: { range: 1e4 } });
  const checkpoints = [];
  const result = inversion.run({ callback: ({ checkpoint }) => void checkpoints.push(checkpoint()) });

  test("has the resistance, the heads and the flux of the exact solution", () => {
    expect([result.status, result.notes]).toEqual(["converged", []]);
    expect(ratio(result)).toBeCloseTo(1, 2);
    result.readings.forEach(({ name, fitted }, i) => {
      expect(name).toBe(`P${i}`);
      expect(fitted).toBeCloseTo(headAt(PLACES[i][0]), 3);
    });
    const { cells, points } = result.mesh;
    result.pressure.forEach((pressure, cell) => {
      const x = cells.data.subarray(3 * cell, 3 * cell + 3).reduce((sum, i) => sum + points.data[2 * i] / 3, 0);
      expect(Math.abs(pressure - headAt(x))).toBeLessThan(0.02);
      expect(Math.abs(result.flux[2 * cell] / 2.5e-6 - 1)).toBeLessThan(0.1);
    });
  });

  test("has a band along it, from its first point, that holds the truth", () => {
    const [{ path, mesh, estimate, deviation, priorMean, priorDeviation, varianceRatio }] = result.faults;
    path.vertices.forEach((vertex, i) => {
      expect(path.distances[i]).toBeCloseTo(50 - mesh.points.data[2 * vertex + 1], 9);
      expect(Math.abs(estimate[vertex] - Math.log(RESISTANCE))).toBeLessThan(deviation[vertex]);
      expect(deviation[vertex]).toBeLessThan(priorDeviation[vertex]);
      expect(priorMean[vertex]).toBeCloseTo(Math.log(50 / 1e-4), 9);
    });
    expect(path.vertices.length).toBe(estimate.length);
    expect(varianceRatio).toBeLessThan(0.5);
    expect(result.sample(1)[0]).toEqual(result.sample(1)[0]);
    expect(result.sample(1)[0]).not.toEqual(result.sample(2)[0]);
  });

  test("has a Markov chain that stays within the band", () => {
    const [{ estimate, deviation }] = result.faults;
    const { mean, acceptanceRate } = result.pcn({ samples: 200, maxRank: 3 });
    expect(acceptanceRate).toBeGreaterThan(0);
    estimate.forEach((value, i) => expect(Math.abs(mean[i] - value)).toBeLessThan(3 * deviation[i]));
  });

  test("resumes from any checkpoint to the same bits", () => {
    const stopped = inversion.run({ maxIterations: 2 });
    expect([stopped.status, stopped.iterations]).toEqual(["max-iterations", 2]);
    expect(inversion.run({ maxIterations: 0 }).faults[0].estimate).toEqual(result.faults[0].priorMean);
    for (const resume of [checkpoints[1], checkpoints.at(-1)]) {
      const { status, iterations, fields, solves } = inversion.run({ resume });
      expect([status, iterations]).toEqual(["converged", result.iterations]);
      expect([fields[0].estimate, fields[0].deviation]).toEqual([
        result.fields[0].estimate,
        result.fields[0].deviation,
      ]);
      expect(solves.forward).toBeGreaterThanOrEqual(iterations);
    }
  });
});

describe("with no noise stated", () => {
  const { noise, ...unstated } = { ...problem, size: 25, field: { range: 1e4 } };

  test("it is estimated, even where it is far from 1 in the readings' unit", () => {
    const scale = 1e4;
    const random = createRandom(3);
    const errors = Array.from({ length: 40 }, () => 0.05 * random.normal());
    const data = errors.map((error, i) => ({
      x: 1 + 2.47 * i,
      y: 7 + i,
      pressure: scale * (headAt(1 + 2.47 * i) + error),
    }));
    const boundaries = problem.boundaries.map((one) => ({ ...one, pressure: scale * one.pressure }));
    const [found, known] = [undefined, (scale * Math.hypot(...errors)) / Math.sqrt(40)].map((noise) =>
      createInversion({ ...unstated, data, boundaries, noise }).run(),
    );
    expect([found.status, found.notes]).toEqual(["converged", []]);
    expect(Math.abs(found.noise / known.noise - 1)).toBeLessThan(0.1);
    expect(found.noise).toBeGreaterThan(found.rmse);
    expect(Math.abs(found.faults[0].deviation[1] / known.faults[0].deviation[1] - 1)).toBeLessThan(0.1);
    expect(ratio(found)).toBeCloseTo(1, 1);
  });

  test("a few exact readings are fitted with a warning, and two are refused", () => {
    const result = createInversion(unstated).run();
    expect([result.status, result.notes]).toEqual(["converged", [expect.stringMatching(/readings to show the noise/)]]);
    expect(result.noise).toBeLessThan(noise);
    expect(() => createInversion({ ...unstated, data: problem.data.slice(0, 2) })).toThrow(/noise is missing.* than 3/);
  });
});

test("a region of other rock, a given flux and a well enter the model", () => {
  // The well draws 10⁻⁴ m²/s from the far block, and as much leaves by the far side. All of it crosses the fault.
  const near = (x) => 20 - (4e-6 * Math.min(x, 20)) / 1e-5 - (4e-6 * Math.max(0, x - 20)) / 1e-4;
  const far = { x: 45, y: 25, pressure: near(45) - 4e-6 * RESISTANCE };
  const result = createInversion({
    ...problem,
    regions: [{ outline: [[-5, -5], [20, -5], [20, 55], [-5, 55]], conductivity: [[1e-5, 0], [0, 3e-5]] }], // prettier-ignore
    boundaries: [problem.boundaries[0], { line: problem.boundaries[1].line, flux: 2e-6 }],
    wells: [{ x: 90, y: 25, rate: 1e-4, radius: 5 }],
    data: [{ x: 10, y: 20, pressure: near(10) }, far],
    field: { sigma: 2, range: 1e5 },
    noise: 0.01,
  }).run();
  expect(result.rmse).toBeLessThan(0.002);
  expect(ratio(result)).toBeCloseTo(1, 2);
});

test("a well in a sealed block is fitted, far from the prior's mean", () => {
  // All of the well's water crosses the fault, and the head falls by 2 km there.
  const inversion = createInversion({
    ...problem,
    size: 25,
    boundaries: [problem.boundaries[0]],
    wells: [{ x: 90, y: 25, rate: 1e-4, radius: 5 }],
    data: [10, 30, 45].map((x) => ({ x, y: 25, pressure: 20 - 2e-6 * (x / 1e-4 + (x > 40 ? 1e9 : 0)) })),
    noise: 0.1,
  });
  const checkpoints = [];
  const result = inversion.run({ callback: ({ checkpoint }) => void checkpoints.push(checkpoint) });
  expect(result.status).toBe("converged");
  // The flow fixes the integral of 1/t.
  const [{ path, estimate }] = result.faults;
  const leaks = Array.from(path.vertices, (vertex) => 1e9 * Math.exp(-estimate[vertex]));
  const total = leaks
    .slice(1)
    .reduce((sum, leak, i) => sum + ((leak + leaks[i]) / 2) * (path.distances[i + 1] - path.distances[i]), 0);
  expect(total / 50).toBeCloseTo(1, 1);
  expect(inversion.run({ resume: checkpoints.at(-3)() }).faults[0].estimate).toEqual(estimate);
});

test("a surface in a mesh of tetrahedra is estimated, under any name", () => {
  const box = gridMesh([[0, 40, 100], [0, 25, 50], [0, 10]]); // prettier-ignore
  const { model, conductivity, noise, data } = problem;
  const { status, faults } = createInversion({
    ...{ model, conductivity, noise, element: "RT2" },
    mesh: nameParts(box, { interfaces: { ["__proto__"]: ([x]) => x === 40 } }),
    faults: [{ name: "__proto__", field: { sigma: 2, range: 1e3 } }],
    boundaries: [
      { name: "left", pressure: 20 },
      { name: "right", pressure: 10 },
    ],
    data: data.map((reading) => ({ ...reading, z: 3 })),
  }).run();
  expect([status, faults[0].name, faults[0].path]).toEqual(["converged", "__proto__", undefined]);
  expect(ratio({ faults })).toBeCloseTo(1, 2);
});

test("notes tell of a gap, a well that is read, a poor fit and a fault that is not seen", () => {
  const { status, notes, faults } = createInversion({
    ...problem,
    element: "RT",
    faults: [
      { name: "Short", line: [[40, 0], [40, 49.9]] }, // prettier-ignore
      { name: "Ring", line: [[96, 1], [99, 1], [98, 4], [96, 1]], field: { sigma: 0.1 } }, // prettier-ignore
    ],
    wells: [{ name: "W", x: 10, y: 12, rate: 1e-6 }],
    data: [...problem.data, { x: 20, y: 20, pressure: 23 }],
    noise: 0.2,
  }).run();
  expect(status).toBe("converged");
  expect(faults[1].path.distances.at(-1)).toBeCloseTo(3 + Math.sqrt(10) + Math.sqrt(13), 9);
  expect(notes).toEqual(
    [
      /"Short" ends at \(40, 49.9\), 0.1 m from the outline/,
      /"W" at \(10, 12\) m is read/,
      /times the stated noise/,
      /little of the fault "Ring"/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test.each([
  ["[40, 50], [40, 0]", "[30, 50], [30, 0]", /reading "P2" at \(30, 12\) m is on the fault "Rift"/],
  ["[40, 50], [40, 0]", "[140, 50], [140, 0]", /Rift/],
  ["[40, 50], [40, 0]", "[40, 0], [60, 0]", /"Rift" runs along the boundary/],
  ["[[0, 0], [0, 50]]", "[[0, 0], [0, 60]]", /boundaries\[0\].line leaves the outline/],
  ["[[0, 0], [0, 50]]", "[[0, 0], [1, 50]]", /"boundaries\[0\]" runs inside/],
  ["size: 10", "wells: [{ x: -1, y: 2, rate: 1 }]", /well at \(-1, 2\) m is outside/],
])("a geometry with %s as %s is refused", (before, after, message) => {
  const create = () => createInversion({ ...read(TEXT.replace(before, after)), size: 25 });
  expect(create).toThrow(expect.objectContaining({ code: "input", message: expect.stringMatching(message) }));
});
