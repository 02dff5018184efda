import { InputError, type NdArray } from "@ao/core";
import { checkOptions } from "@ao/core/internal";
import type { Rows } from "../api.js";
import { checkRecord, mapNamed, readRows } from "../tables.js";

/** A domain in the plane. Polygons may run either way round, and need not repeat their first point. */
export interface Geometry {
  /** The outer polygon. Its facets are named "outline". */
  readonly outline: Rows;
  /** Polygons to leave out, by name. The facets of a plain list of them are named "holes". */
  readonly holes?: readonly Rows[] | Readonly<Record<string, Rows>>;
  /**
   * Polylines that edges must follow, by name, with normals to their right. They may cross, end inside, or run along the
   * boundary to name part of it. What lies outside the domain is cut off.
   */
  readonly lines?: Readonly<Record<string, Rows>>;
  /** Points that must be vertices, by name: one `[x, y]`, or a table of them. */
  readonly points?: Readonly<Record<string, Rows | readonly number[]>>;
  /** Regions by name, each as a point or points in it. A region reaches as far as the lines around it. */
  readonly regions?: Readonly<Record<string, Rows | readonly number[]>>;
}

export interface Curve {
  readonly kind: "outline" | "hole" | "line";
  /** The name of its facets. */
  readonly name: string;
  /** What errors call it. */
  readonly label: string;
  /** x, y, x, y, … A polygon is closed, and has the domain on its left. */
  readonly points: Float64Array;
}

function readCurve(kind: Curve["kind"], name: string, label: string, rows: Rows): Curve {
  const { data, shape } = readRows(label, rows, [2]);
  const least = kind === "line" ? 2 : 3;
  if (shape[0] < least) throw new InputError(`${label} has ${shape[0]} points, expected at least ${least}.`);
  if (data.every((value, i) => value === data[i % 2]))
    throw new InputError(`${label} repeats one point, expected different ones.`);
  if (kind === "line") return { kind, name, label, points: data };
  let area = 0;
  for (let i = 2; i + 2 < data.length; i += 2)
    area += (data[i] - data[0]) * (data[i + 3] - data[1]) - (data[i + 1] - data[1]) * (data[i + 2] - data[0]);
  const isReversed = area > 0 !== (kind === "outline");
  const points = new Float64Array(data.length + 2).map(
    (_, i) => data[2 * ((isReversed ? shape[0] - (i >> 1) : i >> 1) % shape[0]) + (i % 2)],
  );
  return { kind, name, label, points };
}

function readPoints(kind: string, sets: Geometry["points"] = {}): Record<string, NdArray> {
  checkRecord(kind, sets);
  return mapNamed(sets, (given, name) => {
    const rows = Array.isArray(given) && typeof given[0] === "number" ? [given] : given;
    return readRows(`${kind}[${JSON.stringify(name)}]`, rows as Rows, [2]);
  });
}

/** The outline is the first curve. */
export function readGeometry(geometry: Geometry): {
  curves: Curve[];
  points: Record<string, NdArray>;
  regions: Record<string, NdArray>;
} {
  checkRecord("geometry", geometry);
  checkOptions(geometry, ["outline", "holes", "lines", "points", "regions"]);
  const { outline, holes = [], lines = {} } = geometry;
  const isList = Array.isArray(holes);
  if (!isList) checkRecord("holes", holes);
  checkRecord("lines", lines);
  const curves = [
    readCurve("outline", "outline", "outline", outline),
    ...Object.entries<Rows>(holes).map(([name, rows]) =>
      readCurve("hole", isList ? "holes" : name, `holes[${isList ? name : JSON.stringify(name)}]`, rows),
    ),
    ...Object.entries(lines).map(([name, rows]) => readCurve("line", name, `lines[${JSON.stringify(name)}]`, rows)),
  ];
  const kinds = new Map<string, Curve["kind"]>();
  for (const { name, kind, label } of curves) {
    if ((kinds.get(name) ?? kind) !== kind)
      throw new InputError(`${label} has the name of the ${kinds.get(name)}, expected one of its own.`);
    kinds.set(name, kind);
  }
  return { curves, points: readPoints("points", geometry.points), regions: readPoints("regions", geometry.regions) };
}
