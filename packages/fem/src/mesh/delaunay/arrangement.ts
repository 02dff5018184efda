// Polylines and points as a planar graph: segments that meet only at their ends.

/** A straight piece of one or more curves. */
export interface Segment {
  readonly from: number;
  readonly to: number;
}

/** A segment as part of a curve. */
export interface Step {
  readonly segment: number;
  readonly isForward: boolean;
}

export interface Arrangement {
  /** x, y, x, y, … */
  readonly points: number[];
  readonly segments: Segment[];
  /** The steps along each curve. */
  readonly paths: Step[][];
  /** The vertices of each set of fixed points. */
  readonly fixed: number[][];
}

/** Numbers points, and gives those within `tolerance` of one another the same number. */
function vertexMerger(points: number[], tolerance: number): (x: number, y: number) => number {
  const columns = new Map<number, Map<number, number>>();
  return (x, y) => {
    const [i, j] = [Math.round(x / tolerance), Math.round(y / tolerance)];
    for (let di = -1; di <= 1; di++) {
      const column = columns.get(i + di);
      const near = column?.get(j) ?? column?.get(j - 1) ?? column?.get(j + 1);
      if (near !== undefined) return near;
    }
    const vertex = points.push(x, y) / 2 - 1;
    columns.set(i, (columns.get(i) ?? new Map<number, number>()).set(j, vertex));
    return vertex;
  };
}

/** The vertices at which other edges touch or cross each edge. A point is an edge of no length. */
function findCuts(
  points: readonly number[],
  edges: readonly Segment[],
  tolerance: number,
  vertexAt: (x: number, y: number) => number,
): Set<number>[] {
  const cuts = edges.map(() => new Set<number>());
  const boxes = edges.map(({ from, to }, index) => {
    const [ax, ay, bx, by] = [points[2 * from], points[2 * from + 1], points[2 * to], points[2 * to + 1]];
    const [left, right, bottom, top] = [Math.min(ax, bx), Math.max(ax, bx), Math.min(ay, by), Math.max(ay, by)];
    return {
      index,
      from,
      to,
      ax,
      ay,
      dx: bx - ax,
      dy: by - ay,
      length: Math.hypot(bx - ax, by - ay),
      left,
      right,
      bottom,
      top,
    };
  });
  /** How far a vertex is to the left of an edge. One that lies on the edge cuts it. */
  function offset({ index, from, to, ax, ay, dx, dy, length }: (typeof boxes)[number], vertex: number): number {
    if (from === to || vertex === from || vertex === to) return 0;
    const [x, y] = [points[2 * vertex] - ax, points[2 * vertex + 1] - ay];
    const [across, along] = [(dx * y - dy * x) / length, (dx * x + dy * y) / length];
    if (Math.abs(across) > tolerance / 2) return across;
    if (along > 0 && along < length) cuts[index].add(vertex);
    return 0;
  }
  boxes.sort((a, b) => a.left - b.left);
  boxes.forEach((a, i) => {
    for (let j = i + 1; j < boxes.length && boxes[j].left <= a.right + tolerance; j++) {
      const b = boxes[j];
      if (b.bottom > a.top + tolerance || a.bottom > b.top + tolerance) continue;
      const [p, q, r, s] = [offset(a, b.from), offset(a, b.to), offset(b, a.from), offset(b, a.to)];
      if (p * q >= 0 || r * s >= 0) continue;
      // Along an edge that is parallel to an axis, the crossing keeps that edge's coordinate exactly.
      const t = r / (r - s);
      const vertex = vertexAt(b.dx === 0 ? b.ax : a.ax + t * a.dx, b.dy === 0 ? b.ay : a.ay + t * a.dy);
      for (const { index, from, to } of [a, b]) if (vertex !== from && vertex !== to) cuts[index].add(vertex);
    }
  });
  return cuts;
}

/** `curves` and `fixedPoints` hold x, y, x, y, … A closed curve repeats its first point. */
export function arrange(
  curves: readonly Float64Array[],
  fixedPoints: readonly Float64Array[],
  tolerance: number,
): Arrangement {
  const points: number[] = [];
  const vertexAt = vertexMerger(points, tolerance);
  const verticesOf = (list: Float64Array): number[] =>
    Array.from({ length: list.length / 2 }, (_, i) => vertexAt(list[2 * i], list[2 * i + 1]));
  const fixed = fixedPoints.map(verticesOf);
  let chains = curves.map(verticesOf);
  const dots = fixed.flat().map((vertex) => ({ from: vertex, to: vertex }));
  // A cut bends its edge by up to the tolerance, which can make new contacts. They die out in a round or two.
  for (let round = 0; round < 8; round++) {
    const edges = chains.flatMap((chain) => chain.slice(1).map((to, i) => ({ from: chain[i], to })));
    const cuts = findCuts(points, edges.concat(dots), tolerance, vertexAt);
    if (cuts.every((cut) => cut.size === 0)) break;
    let edge = 0;
    chains = chains.map((chain) =>
      chain.flatMap((to, i) => {
        if (i === 0) return [to];
        const remaining = (vertex: number): number =>
          Math.hypot(points[2 * vertex] - points[2 * to], points[2 * vertex + 1] - points[2 * to + 1]);
        return [...cuts[edge++]].sort((a, b) => remaining(b) - remaining(a)).concat(to);
      }),
    );
  }
  const segments: Segment[] = [];
  const numbers = new Map<number, number>();
  const paths = chains.map((chain) =>
    chain.slice(1).flatMap((to, i) => {
      const from = chain[i];
      if (from === to) return [];
      const key = Math.min(from, to) * points.length + Math.max(from, to);
      const segment = numbers.get(key) ?? segments.push({ from, to }) - 1;
      numbers.set(key, segment);
      return [{ segment, isForward: segments[segment].from === from }];
    }),
  );
  return { points, segments, paths, fixed };
}
