// Delaunay refinement (Ruppert 1995). New vertices go at off-centres (Üngör 2004), and advance as a front from the
// triangles that are already good (Rebay 1993), which makes most triangles nearly equilateral.
import { InputError } from "@ao/core";
import { MOST_CELLS, tooManyCells } from "../bisect.js";
import { centroid } from "../position.js";
import type { Sizing } from "../sizing.js";
import type { Segment } from "./arrangement.js";
import { Corners } from "./corners.js";
import { nextEdge, previousEdge, triangleOf, type Triangulation } from "./triangulation.js";

/** The length that new edges aim for, as a share of the longest allowed. The rest is slack for where fronts meet. */
const AIM = 0.8;

export interface Goal {
  readonly sizeAt: Sizing;
  /** In radians. */
  readonly minAngle: number;
  /** By zone: whether it is part of the domain. */
  readonly isInside: readonly boolean[];
  /** Lengths below this are rounding. */
  readonly tolerance: number;
}

const [UNKNOWN, GOOD, LARGE, SKINNY] = [0, 1, 2, 3];
const [IDLE, IN_THIS_WAVE, IN_NEXT_WAVE] = [0, 1, 2];

export class Refiner {
  private readonly corners: Corners;
  /** By triangle. */
  private readonly verdicts: number[];
  private readonly states: number[];
  private queue: number[] = [];
  private readonly probe = new Float64Array(2);

  constructor(
    private readonly mesh: Triangulation,
    private readonly segments: readonly Segment[],
    private readonly goal: Goal,
  ) {
    this.corners = new Corners(mesh, segments);
    this.verdicts = mesh.zones.map(() => UNKNOWN);
    this.states = mesh.zones.map(() => IDLE);
  }

  run(): void {
    this.segments.forEach((_, segment) => this.divide(segment));
    this.queue = this.verdicts.map((_, triangle) => triangle);
    while (this.queue.length > 0) {
      const wave = this.queue;
      this.queue = [];
      for (const triangle of wave) this.states[triangle] = IN_THIS_WAVE;
      for (const triangle of wave) {
        // One that has changed waits for the next wave, so that the front advances evenly.
        if (this.states[triangle] === IN_NEXT_WAVE) continue;
        this.states[triangle] = IDLE;
        this.improve(triangle);
      }
    }
  }

  private enqueue(triangle: number): void {
    if (this.states[triangle] !== IN_NEXT_WAVE) this.queue.push(triangle);
    this.states[triangle] = IN_NEXT_WAVE;
  }

  private isInside(triangle: number): boolean {
    return this.goal.isInside[this.mesh.zones[triangle]];
  }

  private sizeAt(x: number, y: number): number {
    this.probe[0] = x;
    this.probe[1] = y;
    return this.goal.sizeAt(this.probe, 0);
  }

  private checkResolved(length: number, vertex: number): void {
    if (length > this.goal.tolerance / 64) return;
    throw new InputError(
      `The mesh needs edges of ${length.toPrecision(2)} near ${this.mesh.place(vertex)}, expected sizes and gaps that the coordinates can resolve.`,
    );
  }

  /** Cuts a segment of the domain into pieces that follow the size. */
  private divide(segment: number): void {
    const { mesh } = this;
    const { from, to } = this.segments[segment];
    const edgeBetween = (a: number, b: number): number =>
      mesh.spokesOf(a).find((edge) => mesh.end(edge) === b) as number;
    const whole = edgeBetween(from, to);
    if (!this.isInside(triangleOf(whole)) && !this.isInside(triangleOf(mesh.twins[whole]))) return;
    const [x, y] = [mesh.points[2 * from], mesh.points[2 * from + 1]];
    const [dx, dy] = [mesh.points[2 * to] - x, mesh.points[2 * to + 1] - y];
    const length = Math.hypot(dx, dy);
    // Fractions of the way along, and the number of pieces up to each.
    const [stops, counts] = [[0], [0]];
    const integrate = (start: number, end: number): void => {
      const middle = (start + end) / 2;
      const pieces = ((end - start) * length) / (AIM * this.sizeAt(x + middle * dx, y + middle * dy));
      if (pieces > 0.25 || end - start > 0.25) {
        this.checkResolved((end - start) * length, from);
        integrate(start, middle);
        integrate(middle, end);
      } else if (stops.push(end) > MOST_CELLS) throw tooManyCells();
      else counts.push(counts[counts.length - 1] + pieces);
    };
    integrate(0, 1);
    const total = counts[counts.length - 1];
    const pieces = Math.max(Math.round(total), Math.ceil(AIM * total - 1e-9));
    const fractions = [0];
    for (let piece = 1, i = 1; piece < pieces; piece++) {
      const wanted = (total * piece) / pieces;
      while (counts[i] < wanted) i++;
      fractions.push(
        stops[i - 1] + ((stops[i] - stops[i - 1]) * (wanted - counts[i - 1])) / (counts[i] - counts[i - 1]),
      );
    }
    // Middles first: in order along the segment, each vertex would take over a whole fan of edges.
    const cut = (a: number, b: number, first: number, last: number): void => {
      if (last - first < 2) return;
      const middle = (first + last) >> 1;
      const vertex = mesh.split(edgeBetween(a, b), x + fractions[middle] * dx, y + fractions[middle] * dy);
      this.added(vertex, segment);
      cut(a, vertex, first, middle);
      cut(vertex, b, middle, last);
    };
    cut(from, to, 0, pieces);
  }

  private added(vertex: number, segment: number): void {
    const { mesh, verdicts, states } = this;
    if (verdicts.push(UNKNOWN, UNKNOWN) > MOST_CELLS) {
      throw tooManyCells(`a larger size, or a wider gap between lines, near ${mesh.place(vertex)}`);
    }
    states.push(IDLE, IDLE);
    this.corners.add(segment);
    for (const spoke of mesh.spokesOf(vertex)) {
      const triangle = triangleOf(spoke);
      verdicts[triangle] = UNKNOWN;
      if (!this.isInside(triangle)) continue;
      this.enqueue(triangle);
      const neighbor = triangleOf(mesh.twins[nextEdge(spoke)]);
      if (states[neighbor] === IDLE) this.enqueue(neighbor);
    }
  }

  private squaredLength(edge: number): number {
    return this.mesh.squaredDistance(this.mesh.origins[edge], this.mesh.end(edge));
  }

  private shortestEdge(triangle: number): number {
    let shortest = 3 * triangle;
    for (let edge = shortest + 1; edge < 3 * triangle + 3; edge++)
      if (this.squaredLength(edge) < this.squaredLength(shortest)) shortest = edge;
    return shortest;
  }

  private verdict(triangle: number): number {
    return (this.verdicts[triangle] ||= this.isInside(triangle) ? this.judge(triangle) : GOOD);
  }

  private judge(triangle: number): number {
    const { mesh, goal } = this;
    const edge = this.shortestEdge(triangle);
    const [shortest, b, c] = [
      this.squaredLength(edge),
      this.squaredLength(nextEdge(edge)),
      this.squaredLength(previousEdge(edge)),
    ];
    const [middle, longest] = [Math.min(b, c), Math.max(b, c)];
    const apex = mesh.apex(edge);
    const sine = mesh.side(edge, mesh.points[2 * apex], mesh.points[2 * apex + 1]) / Math.sqrt(b * c);
    if (sine < Math.sin(goal.minAngle)) {
      // Across a sharp corner, a triangle need only be about as good as the corner, and have no angle above 120°.
      const wedge = this.corners.spannedBy(mesh.origins[edge], mesh.end(edge));
      const isFlat = longest > shortest + middle + Math.sqrt(shortest * middle);
      if (!wedge || isFlat || sine < 0.5 * Math.sin(wedge.angle)) return SKINNY;
    }
    const size = goal.sizeAt(centroid(mesh.points, mesh.origins, 3 * triangle, 3, this.probe), Math.sqrt(longest / 3));
    return longest > size * size * (1 + 1e-9) ? LARGE : GOOD;
  }

  /** Adds a vertex that removes a bad triangle on the front, or splits a segment that is in the way. */
  private improve(triangle: number): void {
    const { mesh } = this;
    const verdict = this.verdict(triangle);
    if (verdict === GOOD) return;
    let base = -1;
    for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
      const isFront = mesh.segments[edge] >= 0 || this.verdict(triangleOf(mesh.twins[edge])) === GOOD;
      if (isFront && (base < 0 || this.squaredLength(edge) < this.squaredLength(base))) base = edge;
    }
    if (base < 0) return;
    const shortest = this.shortestEdge(triangle);
    if (verdict === SKINNY && this.squaredLength(shortest) < 0.5 * this.squaredLength(base)) base = shortest;
    const [x, y] = this.offCenter(base);
    const { holder, obstacle } = this.explore(triangle, x, y);
    if (obstacle < 0) return this.added(mesh.insert(holder, x, y), -1);
    const [a, b, segment] = [mesh.origins[obstacle], mesh.end(obstacle), mesh.segments[obstacle]];
    this.checkResolved(Math.sqrt(this.squaredLength(obstacle)), a);
    const fraction = this.corners.splitFraction(obstacle);
    const along = (k: number): number =>
      mesh.points[2 * a + k] + fraction * (mesh.points[2 * b + k] - mesh.points[2 * a + k]);
    this.added(mesh.split(obstacle, along(0), along(1)), segment);
    this.enqueue(triangle);
  }

  /** The point on an edge's bisector that makes a good triangle with it, but no further than its triangle's circumcentre. */
  private offCenter(edge: number): [number, number] {
    const { mesh } = this;
    const { points } = mesh;
    const [a, b, c] = [2 * mesh.origins[edge], 2 * mesh.end(edge), 2 * mesh.apex(edge)];
    const [dx, dy] = [points[b] - points[a], points[b + 1] - points[a + 1]];
    const [x, y, length] = [points[a] + dx / 2, points[a + 1] + dy / 2, Math.sqrt(dx * dx + dy * dy)];
    this.checkResolved(length, a / 2);
    // Heights above the edge, in units of its length.
    const dot =
      (points[a] - points[c]) * (points[b] - points[c]) +
      (points[a + 1] - points[c + 1]) * (points[b + 1] - points[c + 1]);
    const circumcenter = dot / (2 * mesh.side(edge, points[c], points[c + 1]));
    const forAngle = 0.475 / Math.tan(this.goal.minAngle / 2);
    const side = (AIM * this.sizeAt(x, y)) / length;
    const forSize = Math.sqrt(Math.max(side * side - 0.25, 0.36));
    const height = Math.min(circumcenter, forAngle, forSize);
    return [x - height * dy, y + height * dx];
  }

  /** Searches the triangles that a new point would remove, for the one that holds it and a segment that it is too near or behind. */
  private explore(start: number, x: number, y: number): { holder: number; obstacle: number } {
    const { mesh } = this;
    const { points } = mesh;
    const cavity = [start];
    let holder = -1;
    for (const triangle of cavity) {
      if (holder < 0 && mesh.holds(triangle, x, y)) holder = triangle;
      for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        if (mesh.segments[edge] < 0) {
          const neighbor = triangleOf(mesh.twins[edge]);
          if (!cavity.includes(neighbor) && mesh.circleHolds(neighbor, x, y)) cavity.push(neighbor);
          continue;
        }
        const [a, b] = [2 * mesh.origins[edge], 2 * mesh.end(edge)];
        const encroaches = (points[a] - x) * (points[b] - x) + (points[a + 1] - y) * (points[b + 1] - y) < 0;
        if (encroaches || mesh.side(edge, x, y) <= 0) return { holder, obstacle: edge };
      }
    }
    return { holder, obstacle: -1 };
  }
}
