import { InputError } from "@ao/core";
import { checkOptions, describe } from "@ao/core/internal";
import { ascending } from "@ao/sparse/internal";
import type { Mesh, Rows } from "../api.js";
import { MOST_CELLS, tooManyCells } from "../bisect.js";
import { formatPoint } from "../../support.js";
import { simplexMeasure } from "../simplex.js";
import { SIZE_OPTIONS, type SizeOptions, sizingOf, uniformSize } from "../sizing.js";
import { compactVertices } from "../submesh.js";
import { indexTable, mapNamed } from "../tables.js";
import { arrange, type Arrangement, type Step } from "./arrangement.js";
import { type Curve, type Geometry, readGeometry } from "./geometry.js";
import { Refiner } from "./refiner.js";
import { boundsOf, triangleOf, Triangulation } from "./triangulation.js";

/** Options of {@link triangulate}. */
export interface TriangulateOptions extends SizeOptions {
  /** The smallest angle, in degrees up to 30, away from corners of under 60°. With 0 and no size, no vertex is added. Default 28. */
  readonly minAngleDeg?: number;
}

/** Points closer than this, relative to the outline's extent, are one. */
const TOLERANCE = 1e-9;

/** Numbers the areas between segments, and finds which are in the domain from how often the rings wind round them. */
function markZones(mesh: Triangulation, curves: readonly Curve[], { paths, segments }: Arrangement): boolean[] {
  const gains = segments.map(() => ({ outline: 0, hole: 0 }));
  curves.forEach(({ kind }, i) => {
    if (kind !== "line") for (const { segment, isForward } of paths[i]) gains[segment][kind] += isForward ? 1 : -1;
  });
  const isInside: boolean[] = [];
  const entries = [{ edge: mesh.twins.indexOf(-1), outline: 0, hole: 0 }];
  for (const { edge: entry, outline, hole } of entries) {
    if (mesh.zones[triangleOf(entry)] >= 0) continue;
    // The outline runs anticlockwise and holes clockwise.
    if (outline < 0 || outline > 1 || hole > 0) {
      throw new InputError(
        `${hole > 0 ? "A hole" : "The outline"} crosses itself near ${mesh.place(mesh.origins[entry])}, expected a simple polygon.`,
      );
    }
    const zone = (mesh.zones[triangleOf(entry)] = isInside.push(outline === 1 && hole === 0) - 1);
    const members = [triangleOf(entry)];
    for (const triangle of members) {
      for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        const [twin, segment] = [mesh.twins[edge], mesh.segments[edge]];
        if (twin < 0 || mesh.zones[triangleOf(twin)] >= 0) continue;
        if (segment < 0) {
          mesh.zones[triangleOf(twin)] = zone;
          members.push(triangleOf(twin));
        } else {
          const sign = mesh.origins[twin] === segments[segment].from ? 1 : -1;
          entries.push({
            edge: twin,
            outline: outline + sign * gains[segment].outline,
            hole: hole + sign * gains[segment].hole,
          });
        }
      }
    }
  }
  return isInside;
}

/** The half-edges along a path, in order. */
function edgesAlong(mesh: Triangulation, { segments }: Arrangement, path: readonly Step[]): number[] {
  return path.flatMap(({ segment, isForward }) => {
    const { from, to } = segments[segment];
    const edges: number[] = [];
    for (let [vertex, back] = [isForward ? from : to, -1]; vertex !== (isForward ? to : from);) {
      const edge = mesh.spokesOf(vertex).find((spoke) => mesh.segments[spoke] === segment && spoke !== back) as number;
      edges.push(edge);
      [vertex, back] = [mesh.end(edge), mesh.twins[edge]];
    }
    return edges;
  });
}

function outsideError(label: string, point: ArrayLike<number>): InputError {
  return new InputError(
    `${label} has the point ${formatPoint(point)}, expected one inside the outline and outside the holes.`,
  );
}

/**
 * Meshes a polygon with triangles of good shape whose edges follow its holes and lines, by constrained Delaunay
 * triangulation and refinement. Without a size, triangles are as large as the geometry allows.
 */
export function triangulate(geometry: Geometry, options: TriangulateOptions = {}): Mesh {
  const { curves, points: fixedPoints, regions: seeds } = readGeometry(geometry);
  checkOptions(options, [...SIZE_OPTIONS, "minAngleDeg"]);
  const { minAngleDeg = 28 } = options;
  if (!(typeof minAngleDeg === "number" && minAngleDeg >= 0 && minAngleDeg <= 30)) {
    throw new InputError(`minAngleDeg is ${describe(minAngleDeg)}, expected a number from 0 to 30.`);
  }
  const pointNames = Object.keys(fixedPoints);
  const sizeAt = sizingOf(options, 2, (name): Rows => {
    if (pointNames.includes(name)) return fixedPoints[name];
    throw new InputError(
      `towards is ${describe(name)}, expected a list of points or one of the names ${JSON.stringify(pointNames)}.`,
    );
  });
  const bounds = boundsOf(curves[0].points);
  const tolerance =
    TOLERANCE * Math.max(bounds[2] - bounds[0], bounds[3] - bounds[1]) +
    1024 * Number.EPSILON * Math.max(...bounds.map(Math.abs));
  const graph = arrange(
    curves.map(({ points }) => points),
    pointNames.map((name) => fixedPoints[name].data),
    tolerance,
  );
  const mesh = new Triangulation(graph.points, graph.segments);
  const isInside = markZones(mesh, curves, graph);
  const isKept = (triangle: number): boolean => isInside[mesh.zones[triangle]];
  const keptTriangles = (): Int32Array => ascending(mesh.zones.length).filter(isKept);

  const coarse = keptTriangles();
  const coarsePoints = Float64Array.from(mesh.points);
  const area = coarse.reduce(
    (sum, triangle) => sum + simplexMeasure(coarsePoints, 2, mesh.origins, 3 * triangle, 2),
    0,
  );
  if (area === 0) throw new InputError("The outline encloses no area outside the holes, expected some.");
  if (area / (0.28 * uniformSize(options) ** 2) > MOST_CELLS) throw tooManyCells();
  const zonesOf = mapNamed(seeds, ({ data }, name) =>
    ascending(data.length / 2).map((i) => {
      const triangle = coarse.find((triangle) => mesh.holds(triangle, data[2 * i], data[2 * i + 1]));
      if (triangle === undefined)
        throw outsideError(`regions[${JSON.stringify(name)}]`, data.subarray(2 * i, 2 * i + 2));
      return mesh.zones[triangle];
    }),
  );
  graph.fixed.forEach((vertices, i) => {
    const stray = vertices.find((vertex) => !mesh.spokesOf(vertex).map(triangleOf).some(isKept));
    if (stray !== undefined)
      throw outsideError(`points[${JSON.stringify(pointNames[i])}]`, mesh.points.slice(2 * stray, 2 * stray + 2));
  });

  new Refiner(mesh, graph.segments, { sizeAt, minAngle: (minAngleDeg * Math.PI) / 180, isInside, tolerance }).run();

  const kept = keptTriangles();
  const { points, cells, places } = compactVertices(
    mesh.points,
    2,
    new Int32Array(3 * kept.length).map((_, i) => mesh.origins[3 * kept[triangleOf(i)] + (i % 3)]),
  );
  const facets = new Map<string, Map<number, number[]>>();
  curves.forEach(({ name, label, kind }, i) => {
    const edges = edgesAlong(mesh, graph, graph.paths[i]).filter(
      (edge) => isKept(triangleOf(edge)) || isKept(triangleOf(mesh.twins[edge])),
    );
    if (edges.length === 0 && kind !== "outline")
      throw new InputError(`${label} lies wholly outside the domain, expected some of it inside.`);
    const rows = facets.get(name) ?? new Map<number, number[]>();
    for (const edge of edges)
      rows.set(Math.min(edge, mesh.twins[edge]), [places[mesh.origins[edge]], places[mesh.end(edge)]]);
    facets.set(name, rows);
  });
  return {
    dimension: 2,
    points,
    cells: indexTable(cells, 3),
    regions: mapNamed(zonesOf, (zones) =>
      ascending(kept.length).filter((cell) => zones.includes(mesh.zones[kept[cell]])),
    ),
    facets: mapNamed(Object.fromEntries(facets), (rows) => indexTable([...rows.values()].flat(), 2)),
    vertices: Object.fromEntries(
      pointNames.map((name, i) => [name, Int32Array.from(new Set(graph.fixed[i]), (vertex) => places[vertex])]),
    ),
  };
}
