/*! The built package includes Delaunator (Copyright (c) Mapbox) and Constrainautor (Copyright (c) Marco Gunnink), under the
 * ISC licence: Permission to use, copy, modify, and/or distribute this software for any purpose with or without fee is hereby
 * granted, provided that the above copyright notice and this permission notice appear in all copies. THE SOFTWARE IS PROVIDED
 * "AS IS" AND THE AUTHOR DISCLAIMS ALL WARRANTIES WITH REGARD TO THIS SOFTWARE. */
import { NumericalError } from "@ao/core";
import Delaunator from "delaunator";
import { incircle, orient2d } from "robust-predicates";
import { formatPoint } from "../../support.js";
import type { Segment } from "./arrangement.js";
import { Constrainautor } from "./constrainautor.js";

export const nextEdge = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
export const previousEdge = (edge: number): number => (edge % 3 === 0 ? edge + 2 : edge - 1);
export const triangleOf = (edge: number): number => (edge / 3) | 0;

/** Four corners well outside some points. With them no segment is on the hull, where rounding leaves slivers. */
function frameAround(points: readonly number[]): number[] {
  const [left, bottom, right, top] = boundsOf(points);
  const margin = Math.max(right - left, top - bottom);
  return [
    left - margin,
    bottom - margin,
    right + margin,
    bottom - margin,
    right + margin,
    top + margin,
    left - margin,
    top + margin,
  ];
}

/** The least x and y, then the greatest. */
export function boundsOf(points: ArrayLike<number>): number[] {
  const bounds = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < points.length; i++) {
    bounds[i % 2] = Math.min(bounds[i % 2], points[i]);
    bounds[2 + (i % 2)] = Math.max(bounds[2 + (i % 2)], points[i]);
  }
  return bounds;
}

/**
 * A constrained Delaunay triangulation that takes more points. Triangle t has the half-edges 3t, 3t + 1 and 3t + 2,
 * anticlockwise. It covers a frame around the domain, so every segment has a triangle on each side.
 */
export class Triangulation {
  /** x, y, x, y, … */
  readonly points: number[];
  /** By half-edge: the vertex that it starts from. */
  readonly origins: number[];
  /** By half-edge: the one that runs the other way, or -1 on the frame. */
  readonly twins: number[];
  /** By half-edge: the segment that it lies on, or -1. */
  readonly segments: number[];
  /** By triangle: the area between segments that it lies in. */
  readonly zones: number[];
  /** By vertex: a half-edge that starts from it. */
  readonly spokes: number[];

  constructor(points: readonly number[], segments: readonly Segment[]) {
    this.points = points.concat(frameAround(points));
    // Both libraries have y downwards.
    const delaunay = new Delaunator(Float64Array.from(this.points, (value, i) => (i % 2 ? -value : value)));
    const constrainer = new Constrainautor(delaunay);
    for (const { from, to } of segments) {
      try {
        constrainer.constrainOne(from, to);
      } catch (cause) {
        throw new NumericalError(
          `The line from ${this.place(from)} to ${this.place(to)} could not be meshed, expected lines that are further apart than rounding.`,
          { cause },
        );
      }
    }
    this.origins = Array.from(delaunay.triangles);
    this.twins = Array.from(delaunay.halfedges);
    this.zones = new Array<number>(this.origins.length / 3).fill(-1);
    this.spokes = new Array<number>(this.points.length / 2).fill(-1);
    this.origins.forEach((vertex, edge) => (this.spokes[vertex] = edge));
    const lost = this.spokes.indexOf(-1);
    if (lost >= 0)
      throw new NumericalError(
        `The point ${this.place(lost)} could not be meshed, expected points that are further apart than rounding.`,
      );
    const keyOf = (a: number, b: number): number => Math.min(a, b) * this.spokes.length + Math.max(a, b);
    const numbers = new Map(segments.map(({ from, to }, segment) => [keyOf(from, to), segment]));
    this.segments = this.origins.map((from, edge) => numbers.get(keyOf(from, this.end(edge))) ?? -1);
    this.legalizeAll();
  }

  place(vertex: number): string {
    return formatPoint(this.points.slice(2 * vertex, 2 * vertex + 2));
  }

  end(edge: number): number {
    return this.origins[nextEdge(edge)];
  }

  apex(edge: number): number {
    return this.origins[previousEdge(edge)];
  }

  /** The next half-edge anticlockwise from the same vertex. */
  turn(edge: number): number {
    return this.twins[previousEdge(edge)];
  }

  squaredDistance(a: number, b: number): number {
    const { points } = this;
    return (points[2 * a] - points[2 * b]) ** 2 + (points[2 * a + 1] - points[2 * b + 1]) ** 2;
  }

  /** Positive if a point is to the left of a half-edge. The sign is exact. */
  side(edge: number, x: number, y: number): number {
    const { points } = this;
    const a = 2 * this.origins[edge];
    const b = 2 * this.end(edge);
    return -orient2d(points[a], points[a + 1], points[b], points[b + 1], x, y);
  }

  holds(triangle: number, x: number, y: number): boolean {
    return (
      this.side(3 * triangle, x, y) >= 0 &&
      this.side(3 * triangle + 1, x, y) >= 0 &&
      this.side(3 * triangle + 2, x, y) >= 0
    );
  }

  circleHolds(triangle: number, x: number, y: number): boolean {
    const { points, origins } = this;
    const a = 2 * origins[3 * triangle];
    const b = 2 * origins[3 * triangle + 1];
    const c = 2 * origins[3 * triangle + 2];
    return incircle(points[a], points[a + 1], points[b], points[b + 1], points[c], points[c + 1], x, y) > 0;
  }

  /** Adds a vertex in a triangle, or on an edge of it that is no segment. */
  insert(triangle: number, x: number, y: number): number {
    const vertex = this.fan(3 * triangle, x, y);
    this.legalizeAround(vertex);
    return vertex;
  }

  /** Adds a vertex on a half-edge of a segment. */
  split(edge: number, x: number, y: number): number {
    const { segments, twins } = this;
    const [segment, from, to] = [segments[edge], this.origins[edge], this.end(edge)];
    const vertex = this.fan(edge, x, y);
    // The flat triangle on the edge goes to the far side, and the flip removes it.
    this.zones[triangleOf(edge)] = this.zones[triangleOf(twins[edge])];
    this.flip(edge);
    for (const spoke of this.spokesOf(vertex)) {
      if (this.end(spoke) === from || this.end(spoke) === to) segments[spoke] = segments[twins[spoke]] = segment;
    }
    this.legalizeAround(vertex);
    return vertex;
  }

  /** The half-edges that start from a vertex inside the frame. */
  spokesOf(vertex: number): number[] {
    const spokes = [this.spokes[vertex]];
    for (let edge = this.turn(spokes[0]); edge !== spokes[0]; edge = this.turn(edge)) spokes.push(edge);
    return spokes;
  }

  private legalizeAll(): void {
    for (let flipped = true; flipped;) {
      flipped = false;
      for (let edge = 0; edge < this.twins.length; edge++)
        if (edge < this.twins[edge] && this.flipIfIllegal(edge)) flipped = true;
    }
  }

  /** Lawson's flips, which restore the Delaunay property after a vertex is added. */
  private legalizeAround(vertex: number): void {
    const pending = this.spokesOf(vertex).map(nextEdge);
    for (let edge = pending.pop(); edge !== undefined; edge = pending.pop()) {
      const twin = this.twins[edge];
      if (this.flipIfIllegal(edge)) pending.push(edge, nextEdge(twin));
    }
  }

  private flipIfIllegal(edge: number): boolean {
    const [twin, apex] = [this.twins[edge], this.apex(edge)];
    if (twin < 0 || this.segments[edge] >= 0) return false;
    if (!this.circleHolds(triangleOf(twin), this.points[2 * apex], this.points[2 * apex + 1])) return false;
    this.flip(edge);
    return true;
  }

  private link(edge: number, origin: number, twin: number, segment: number): void {
    this.origins[edge] = origin;
    this.spokes[origin] = edge;
    this.twins[edge] = twin;
    this.segments[edge] = segment;
    if (twin >= 0 && twin < this.twins.length) this.twins[twin] = edge;
  }

  /** Swaps the diagonal of two triangles. The edges then opposite the first one's apex are `edge` and its old twin's next. */
  private flip(edge: number): void {
    const { origins, twins, segments } = this;
    const twin = twins[edge];
    const [near, far] = [previousEdge(edge), previousEdge(twin)];
    this.link(edge, origins[far], twins[far], segments[far]);
    this.link(twin, origins[near], twins[near], segments[near]);
    this.link(near, origins[near], far, -1);
    this.link(far, origins[far], near, -1);
    this.spokes[this.end(edge)] = nextEdge(edge);
    this.spokes[this.end(twin)] = nextEdge(twin);
  }

  /** Cuts a triangle into three at a new vertex. The one on `edge` keeps the triangle's number. */
  private fan(edge: number, x: number, y: number): number {
    const { origins, twins, segments, zones } = this;
    const [next, previous] = [nextEdge(edge), previousEdge(edge)];
    const [a, b, c] = [origins[edge], origins[next], origins[previous]];
    const vertex = this.points.push(x, y) / 2 - 1;
    const at = origins.length;
    this.link(at, b, twins[next], segments[next]);
    this.link(at + 1, c, at + 5, -1);
    this.link(at + 2, vertex, next, -1);
    this.link(at + 3, c, twins[previous], segments[previous]);
    this.link(at + 4, a, previous, -1);
    this.link(at + 5, vertex, at + 1, -1);
    this.link(next, b, at + 2, -1);
    this.link(previous, vertex, at + 4, -1);
    zones.push(zones[triangleOf(edge)], zones[triangleOf(edge)]);
    return vertex;
  }
}
