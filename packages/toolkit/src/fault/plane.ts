// Polylines and polygons, as lists of [x, y].

export type Line = readonly (readonly number[])[];

export const closed = (polygon: Line): Line => [...polygon, polygon[0]];

export const lengthOf = (line: Line): number =>
  line.slice(1).reduce((sum, [x, y], i) => sum + Math.hypot(x - line[i][0], y - line[i][1]), 0);

/** A line of one point is that point. */
export function distanceTo(line: Line, x: number, y: number): number {
  let least = (x - line[0][0]) ** 2 + (y - line[0][1]) ** 2;
  for (let i = 1; i < line.length; i++) {
    const [dx, dy] = [line[i][0] - line[i - 1][0], line[i][1] - line[i - 1][1]];
    const [px, py] = [x - line[i - 1][0], y - line[i - 1][1]];
    const share = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy) || 0));
    least = Math.min(least, (px - share * dx) ** 2 + (py - share * dy) ** 2);
  }
  return Math.sqrt(least);
}

/** By the parity of the sides that a ray along x crosses. */
export function isWithin(polygon: Line, x: number, y: number): boolean {
  return polygon.reduce((isInside, [ax, ay], i) => {
    const [bx, by] = polygon[(i + 1) % polygon.length];
    return isInside !== (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay));
  }, false);
}
