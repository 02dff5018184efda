import { InputError } from "@ao/core";
import type { Mesh } from "./api.js";
import { formatPoint } from "../support.js";
import { roundingAt, squaredDistance } from "./simplex.js";

/**
 * The vertices and edges of a mesh that is being bisected. Periodic copies of an edge form one family, which has one
 * length and is split as one, so that opposite sides stay alike.
 */
export class EdgeTable {
  readonly points: number[];
  readonly periodic?: number[];
  private readonly space: number;
  /** By vertex: the latest edge whose higher end it is. Few edges join a vertex to older ones. */
  private readonly latest: number[];
  // By edge.
  private readonly earlier: number[] = [];
  private readonly lows: number[] = [];
  private readonly highs: number[] = [];
  private readonly midpoints: number[] = [];
  /** The first edge of each one's family. */
  private readonly families: number[] = [];
  private readonly squaredLengths: number[] = [];
  /** By family: the first midpoint that any of its edges was given, or -1. */
  private readonly familyMidpoints: number[] = [];
  /** The vertices that have periodic copies, or may come to. */
  private readonly onSeam: boolean[];
  /** The families on the seams, by the lower of the vertices that their ends copy. */
  private readonly seamFamilies = new Map<number, number[]>();

  constructor({ points, periodic }: Mesh) {
    this.points = Array.from(points.data);
    this.space = points.shape[1];
    this.latest = new Array<number>(points.shape[0]).fill(-1);
    this.onSeam = new Array<boolean>(points.shape[0]).fill(false);
    this.periodic = periodic && Array.from(periodic);
    periodic?.forEach((source, vertex) => {
      if (source !== vertex) this.onSeam[source] = this.onSeam[vertex] = true;
    });
  }

  /** The number of the edge between two vertices, which is added if it is new. */
  edge(a: number, b: number): number {
    const low = Math.min(a, b);
    const high = Math.max(a, b);
    for (let edge = this.latest[high]; edge >= 0; edge = this.earlier[edge]) if (this.lows[edge] === low) return edge;
    const edge = this.highs.length;
    this.earlier.push(this.latest[high]);
    this.latest[high] = edge;
    this.lows.push(low);
    this.highs.push(high);
    this.midpoints.push(-1);
    this.familyMidpoints.push(-1);
    this.squaredLengths.push(squaredDistance(this.points, this.space, low, high));
    this.families.push(
      this.periodic && this.onSeam[low] && this.onSeam[high] ? this.familyOf(edge, this.periodic) : edge,
    );
    return edge;
  }

  length(edge: number): number {
    return Math.sqrt(this.squaredLengths[this.families[edge]]);
  }

  /** A strict order, so that the cells on both sides of a facet cut it alike. */
  isLonger(edge: number, other: number): boolean {
    const [a, b] = [this.families[edge], this.families[other]];
    return (
      this.squaredLengths[a] > this.squaredLengths[b] || (this.squaredLengths[a] === this.squaredLengths[b] && a < b)
    );
  }

  isSplit(edge: number): boolean {
    return this.familyMidpoints[this.families[edge]] >= 0;
  }

  /** The vertex in the middle of an edge, which is added if it is new. */
  midpoint(edge: number): number {
    if (this.midpoints[edge] >= 0) return this.midpoints[edge];
    const { points, space } = this;
    const [a, b, family] = [this.lows[edge], this.highs[edge], this.families[edge]];
    if (this.length(edge) < Math.max(1e3 * roundingAt(points, space, a), 1e-50)) {
      const place = formatPoint(points.slice(a * space, (a + 1) * space));
      throw new InputError(
        `The size near ${place} is below ${this.length(edge).toPrecision(2)}, expected one that the coordinates can resolve.`,
      );
    }
    const vertex = (this.midpoints[edge] = this.latest.push(-1) - 1);
    for (let k = 0; k < space; k++) points.push((points[a * space + k] + points[b * space + k]) / 2);
    if (this.familyMidpoints[family] < 0) this.familyMidpoints[family] = vertex;
    this.periodic?.push(this.familyMidpoints[family]);
    this.onSeam.push(this.onSeam[a] && this.onSeam[b]);
    return vertex;
  }

  private familyOf(edge: number, periodic: readonly number[]): number {
    const { points, space, lows, highs } = this;
    const [a, b] = [lows[edge], highs[edge]];
    // Edges with the same ends but for copies either are translates, or differ by a whole period.
    const tolerance = 0.01 * Math.sqrt(this.squaredLengths[edge]);
    const isCopy = (c: number, d: number): boolean => {
      for (let k = 0; k < space; k++) {
        if (
          Math.abs(points[b * space + k] - points[a * space + k] - (points[d * space + k] - points[c * space + k])) >
          tolerance
        )
          return false;
      }
      return periodic[a] === periodic[c] && periodic[b] === periodic[d];
    };
    const key = Math.min(periodic[a], periodic[b]);
    const candidates = this.seamFamilies.get(key) ?? [];
    const family = candidates.find((other) => isCopy(lows[other], highs[other]) || isCopy(highs[other], lows[other]));
    if (family === undefined) this.seamFamilies.set(key, [...candidates, edge]);
    return family ?? edge;
  }
}
