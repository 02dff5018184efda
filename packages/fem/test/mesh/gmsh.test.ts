import { readFileSync } from "node:fs";
import { createMesh, meshMeasure, readMesh } from "@ao/fem";
import { expect, test } from "vitest";
import { dataFile } from "../../../../tooling/test/helpers.js";
import { closeTo, rowsOf, totalNormal } from "./support.js";

const fixture = (name) => readFileSync(new URL(`../../../io/test/fixtures/gmsh/${name}.msh`, import.meta.url));
const namesOf = ({ regions, facets, vertices }) => Object.keys({ ...regions, ...facets, ...vertices }).sort();

test("meshes from scikit-fem, Nutils and MshIO have their counts, measure and names", (context) => {
  const nutils = "midpoint neumann dirichlet extra iface left right";
  for (const [path, nodes, elements, measure, names] of [
    ["skfem/square", 109, { line: 24, triangle: 184 }, 1, "left right top all"],
    ["skfem/box", 358, { triangle: 312, tetrahedron: 1105 }, 1, "front back top all"],
    ["skfem/annulus", 60, { line: 22, triangle: 98 }, 0.7352671039, "exter inter all"],
    ["skfem/cylinder_stokes", 171, { triangle: 293 }, 48.45047094, ""],
    ["skfem/interface", 102, { line: 8, triangle: 170 }, 1, "interfacee both"],
    ["skfem/mixedtriquad", 56, { line: 22, triangle: 16, quadrilateral: 36 }, 0.3864440765, "boundary domain"],
    ["skfem/quadratic_tri", 262, { point: 1, line3: 23, triangle6: 119 }, 0.7756657171, ""],
    ["skfem/cube_oriented_sub", 81, { triangle: 156, tetrahedron: 184 }, 0.125, "subdomif subdom"],
    ["skfem/tagged_gmsh4", 55, { line: 8, triangle: 80 }, 0.55, "tagged test all"],
    ["nutils/mesh2d_p1_v2", 85, { point: 1, line: 45, triangle: 138 }, 2, nutils],
    ["nutils/mesh2d_p1_v4", 83, { point: 1, line: 35, triangle: 134 }, 2, nutils],
    ["nutils/mesh2d_p2_v4", 299, { point: 1, line3: 35, triangle6: 134 }, 2, nutils],
    // Its one group has a number and no name.
    ["mshio/test_2.2_ascii", 6, { quadrilateral: 2 }, 2, "99"],
    ["mshio/test_2.2_bin", 6, { quadrilateral: 2 }, 2, ""],
  ]) {
    const mesh = readMesh(readFileSync(dataFile(context, `pde/meshes/${path}.msh`)));
    createMesh(mesh);
    expect([mesh.source.nodes, mesh.source.elements], path).toEqual([nodes, elements]);
    expect([mesh.source.split, mesh.source.straightened], path).toEqual([
      "quadrilateral" in elements,
      "triangle6" in elements,
    ]);
    expect(meshMeasure(mesh) / measure, path).toBeCloseTo(1, 9);
    expect(namesOf(mesh), path).toEqual(names.split(" ").filter(Boolean).sort());
  }
});

test.each(["text22", "binary22", "text41", "binary41", "partitioned41", "quadrilaterals41"])(
  "%s gives the plate that was drawn",
  (name) => {
    const mesh = readMesh(fixture(name));
    createMesh(mesh);
    expect(namesOf(mesh)).toEqual(["40", "all", "fault", "reversed", "sand", "well", "wet clay"]);
    expect([
      meshMeasure(mesh),
      ...["sand", "wet clay", "all"].map((regions) => meshMeasure(mesh, { regions })),
    ]).toEqual(closeTo([3, 1.25, 1.75, 3]));
    expect([...totalNormal(mesh, "fault"), ...totalNormal(mesh, "reversed")]).toEqual(closeTo([1, -0.5, -1, 0.5]));
    expect(rowsOf(mesh.points)[mesh.vertices.well[0]]).toEqual([2.25, 0.5]);
    expect([mesh.source.split, mesh.source.straightened]).toEqual(Array(2).fill(name === "quadrilaterals41"));
    // In version 2.2, Gmsh writes periodic pairs only when it saves all elements.
    expect(mesh.periodic?.filter((source, vertex) => source !== vertex).length).toBe(
      name.endsWith("41") ? 3 : undefined,
    );
  },
);

const section = (name, lines) => `$${name}\n${lines.length}\n${lines.join("\n")}\n$End${name}\n`;
const file = (points, elements) =>
  "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" +
  section(
    "Nodes",
    points.map((point, i) => `${i + 1} ${point}`),
  ) +
  section(
    "Elements",
    elements.map(([type, nodes, group = 0], i) => `${10 * (i + 1)} ${type} 2 ${group} 1 ${nodes}`),
  );
const fan = ["0 0 0", "2 0 0", "2 2 0", "0 2 0", "1 1 0", "9 9 9"];
const blades = ["1 2 5", "2 3 5", "3 4 5", "4 1 5"].map((nodes) => [2, nodes]);

test("curves, surfaces in space and concave quadrilaterals are read", () => {
  const line = readMesh(
    file(
      ["3 0 0", "1 0 0"],
      [
        [1, "1 2"],
        [15, "1", 7],
      ],
    ),
  );
  expect([line.points.shape, meshMeasure(line), line.facets[7].shape, [...line.vertices[7]]]).toEqual([
    [2, 1],
    2,
    [1, 1],
    [0],
  ]);
  expect(readMesh(file(fan.with(4, "1 1 1"), blades)).points.shape).toEqual([5, 3]);
  for (const nodes of ["1 2 3 4", "4 3 2 1", "2 3 4 1"]) {
    expect(meshMeasure(readMesh(file(["0 0 0", "9 -1 0", "8 0 0", "9 1 0"], [[3, nodes]])))).toBe(8);
  }
  const mesh = readMesh(file(fan, blades.with(1, [2, "3 2 5"])), { orient: true });
  expect([meshMeasure(mesh), ...mesh.source.elementTags, ...mesh.source.nodeTags]).toEqual([
    4, 10, 20, 30, 40, 1, 2, 3, 4, 5,
  ]);
});

test("faults are named by the file's numbers", () => {
  const folded = file(fan.with(4, "3 1 0"), blades);
  const rotated = `${file(fan, blades)}$Periodic\n1\n1 1 2\n2\n1 1\n2 4\n$EndPeriodic\n`;
  for (const [content, message] of [
    [folded, "a.msh: element 20 is inverted, with area -1"],
    [file(fan, blades.with(1, [2, "3 2 5"])), "a.msh: element 20 is inverted"],
    [file(fan, [[4, "2 1 3 6"]]), "a.msh: element 10 is inverted, with volume -6"],
    [file(fan, [[2, "1 5 3"]]), "a.msh: element 10 is degenerate"],
    [
      file(fan, [
        [4, "1 2 3 6"],
        [7, "1 2 3 4 6"],
      ]),
      "a.msh: element 20 is a pyramid",
    ],
    [file(fan, [...blades, [1, "1 3", 8]]), 'a.msh: element 50 of the group "8" is no facet of any cell'],
    [file(fan, [...blades, [15, "6", 8]]), 'a.msh: element 50 of the group "8" is no vertex of any cell'],
    [file(fan, [[15, "1"]]), "a.msh: there are no elements but points"],
    [rotated, "a.msh: node 4 is a periodic copy of node 2"],
  ]) {
    expect(() => readMesh(content, { name: "a.msh" })).toThrow(message);
  }
  expect(() => readMesh(folded, { orient: true })).toThrow(/element 20 lie on the same side .* so one is inverted/);
  const unmerged = file(
    ["0 0 0", "1 0 0", "0 1 0", "1 0 0", "1 1 0"],
    [
      [2, "1 2 3"],
      [2, "4 5 3"],
    ],
  );
  expect(() => readMesh(unmerged)).toThrow(/node [24] at \(1, 0\) coincides with node [24], .* Coherence/);
  expect(meshMeasure(readMesh(unmerged, { slits: true }))).toBe(1);
  expect(readMesh(rotated, { periodic: false }).periodic).toBeUndefined();
});
