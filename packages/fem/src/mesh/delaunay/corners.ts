// Sharp corners, where segments meet at under 60°. No mesh has good angles in them, and naive refinement never ends.
import type { Segment } from "./arrangement.js";
import type { Triangulation } from "./triangulation.js";

export interface Wedge {
  readonly corner: number;
  /** In radians. */
  readonly angle: number;
}

export class Corners {
  /** By vertex: the segments that it lies on. */
  private readonly segmentsAt: (readonly number[] | undefined)[];

  constructor(
    private readonly mesh: Triangulation,
    private readonly segments: readonly Segment[],
  ) {
    this.segmentsAt = mesh.spokes.map(() => undefined);
    segments.forEach(({ from, to }, segment) => {
      for (const end of [from, to]) this.segmentsAt[end] = [...(this.segmentsAt[end] ?? []), segment];
    });
  }

  /** Notes the latest vertex, and the segment that it lies on or -1. */
  add(segment: number): void {
    this.segmentsAt.push(segment < 0 ? undefined : [segment]);
  }

  /** The sharp corner between a segment and one that a vertex lies on. */
  between(segment: number, vertex: number): Wedge | undefined {
    const { points } = this.mesh;
    const { from, to } = this.segments[segment];
    for (const other of this.segmentsAt[vertex] ?? []) {
      const ends = this.segments[other];
      const corner = ends.from === from || ends.to === from ? from : ends.from === to || ends.to === to ? to : -1;
      if (other === segment || corner < 0) continue;
      const [a, b] = [from + to - corner, ends.from + ends.to - corner];
      const [ux, uy] = [points[2 * a] - points[2 * corner], points[2 * a + 1] - points[2 * corner + 1]];
      const [vx, vy] = [points[2 * b] - points[2 * corner], points[2 * b + 1] - points[2 * corner + 1]];
      const angle = Math.atan2(Math.abs(ux * vy - uy * vx), ux * vx + uy * vy);
      if (angle < Math.PI / 3) return { corner, angle };
    }
    return undefined;
  }

  /** The sharpest corner that the edge between two vertices spans. */
  spannedBy(a: number, b: number): Wedge | undefined {
    let sharpest: Wedge | undefined;
    for (const segment of this.segmentsAt[a] ?? []) {
      const wedge = this.between(segment, b);
      if (wedge && wedge.corner !== a && wedge.corner !== b && wedge.angle < (sharpest?.angle ?? Infinity))
        sharpest = wedge;
    }
    return sharpest;
  }

  /** Where to split a half-edge of a segment, as a fraction of it, so that the sides of a sharp corner stay alike. */
  splitFraction(edge: number): number {
    const { mesh } = this;
    const [segment, a, b] = [mesh.segments[edge], mesh.origins[edge], mesh.end(edge)];
    const squared = mesh.squaredDistance(a, b);
    // Opposite a vertex of the other side that makes an obtuse triangle.
    for (const apex of [mesh.apex(edge), mesh.apex(mesh.twins[edge])]) {
      const [toA, toB] = [mesh.squaredDistance(a, apex), mesh.squaredDistance(b, apex)];
      const wedge = toA + toB + 0.5 * Math.sqrt(toA * toB) < squared && this.between(segment, apex);
      if (!wedge) continue;
      const [start, end, wanted] = [a, b, apex].map((vertex) => Math.sqrt(mesh.squaredDistance(wedge.corner, vertex)));
      const fraction = (wanted - start) / (end - start);
      if (Math.min(fraction, 1 - fraction) ** 2 * squared > 0.04 * Math.min(toA, toB) && fraction > 0 && fraction < 1)
        return fraction;
    }
    // Or on a circle about the corner whose radius is a power of two (Ruppert 1995).
    const [atStart, atEnd] = [a, b].map((vertex) => this.between(segment, vertex)?.corner === vertex);
    if (atStart === atEnd) return 0.5;
    const length = Math.sqrt(squared);
    const fraction = 2 ** Math.round(Math.log2(length / 2)) / length;
    return atStart ? fraction : 1 - fraction;
  }
}
