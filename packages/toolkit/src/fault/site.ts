// The mesh of a problem, with a name for each of its faults, boundaries and regions.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { locatePoints, type Mesh, meshMeasure, nameParts, refineMesh, submesh, triangulate } from "@ao/fem";
import { formatPoint } from "@ao/fem/internal";
import type { FaultProblem, FlowPoint } from "./api.js";
import { closed, distanceTo, isWithin, lengthOf, type Line } from "./plane.js";

/** Edges along a fault, and across the whole outline. */
const [ALONG_FAULT, ACROSS_OUTLINE] = [20, 12];
/** The flow is singular at a tip and at a well, so cells there are this many times smaller. */
const SINGULAR = 4;
/** How much a cell grows with each unit of distance. */
const GRADING = 0.4;

export interface Site {
  readonly mesh: Mesh;
  /** In the problem's order. */
  readonly boundaries: readonly string[];
  readonly regions: readonly string[];
}

export const coordinatesOf = ({ x, y, z }: FlowPoint): number[] => (z === undefined ? [x, y] : [x, y, z]);

export const titleOf = (noun: string, place: FlowPoint): string =>
  `The ${noun} ${place.name === undefined ? "" : `${describe(place.name)} `}at ${formatPoint(coordinatesOf(place))} m`;

export const extentOf = (outline: Line): number =>
  outline.reduce((most, [x, y]) => Math.max(most, Math.hypot(x - outline[0][0], y - outline[0][1])), 0);

const sizeAlong = ({ size }: FaultProblem, outline: Line, line: Line): number =>
  size ?? Math.min(lengthOf(line), 2 * extentOf(outline)) / ALONG_FAULT;

function sizing(problem: FaultProblem, outline: Line): (point: Float64Array) => number {
  const { faults, wells = [], data } = problem;
  const features = faults.flatMap(({ line = [] }) => {
    const size = sizeAlong(problem, outline, line);
    return [{ line, size }, ...[line.slice(0, 1), line.slice(-1)].map((line) => ({ line, size: size / SINGULAR }))];
  });
  const largest = extentOf(outline) / ACROSS_OUTLINE;
  for (const { x, y, radius = 0 } of wells) {
    const distances = data.map((reading) => Math.hypot(reading.x - x, reading.y - y)).filter((each) => each > radius);
    const nearest = distances.reduce((least, each) => Math.min(least, each), largest);
    features.push({ line: [[x, y]], size: Math.min(nearest / SINGULAR, radius / 2 || Infinity) });
  }
  return ([x, y]) =>
    features.reduce((least, { line, size }) => Math.min(least, size + GRADING * distanceTo(line, x, y)), largest);
}

function drawSite(problem: FaultProblem, outline: Line): Site {
  const { faults, boundaries, regions = [] } = problem;
  const names = boundaries.map(({ name }, index) => name ?? `boundaries[${index}]`);
  const zones = regions.map((_, index) => `regions[${index}]`);
  const lines = Object.fromEntries([
    ...faults.map(({ name, line }) => [name, line]),
    ...boundaries.flatMap(({ line }, index) => (line ? [[names[index], line]] : [])),
    ...regions.map((region, index) => [zones[index], closed(region.outline as Line)]),
  ]) as Record<string, Line>;
  const mesh = triangulate({ outline, lines }, { size: sizing(problem, outline) });
  boundaries.forEach(({ line }, index) => {
    if (!line || meshMeasure(mesh, { facets: names[index] }) > (1 - 1e-6) * lengthOf(line)) return;
    throw new InputError(
      `boundaries[${index}].line leaves the outline, expected it to follow it from corner to corner.`,
    );
  });
  const tests = regions.map((region, index) => {
    const test = ([x, y]: Float64Array) => isWithin(region.outline as Line, x, y);
    return [zones[index], test] as const;
  });
  const named = tests.length > 0 ? nameParts(mesh, { regions: Object.fromEntries(tests) }) : mesh;
  return { mesh: named, boundaries: names, regions: zones };
}

/** The model would refuse these too, but by number. */
function checkPlaces(mesh: Mesh, { faults, wells = [], data }: FaultProblem): void {
  const traces = faults.map(({ name }) => ({ name, trace: submesh(mesh, { facets: name }) }));
  for (const [noun, places] of Object.entries({ well: wells, reading: data })) {
    const points = places.map(coordinatesOf);
    const outside = locatePoints(mesh, points).cells.indexOf(-1);
    if (outside >= 0)
      throw new InputError(`${titleOf(noun, places[outside])} is outside the rock, expected it inside.`);
    for (const { name, trace } of traces) {
      const on = locatePoints(trace, points).cells.findIndex((cell, i) => cell >= 0 && !places[i].radius);
      if (on < 0) continue;
      const expected = "expected it to one side, as the pressure jumps there";
      throw new InputError(`${titleOf(noun, places[on])} is on the fault ${describe(name)}, ${expected}.`);
    }
  }
}

export function siteOf(problem: FaultProblem): Site {
  const { outline, boundaries, regions = [], refine = 0 } = problem;
  const namesOf = (parts: readonly { name?: string }[]) => parts.map(({ name }) => name as string);
  const site = outline
    ? drawSite(problem, outline)
    : { mesh: problem.mesh as Mesh, boundaries: namesOf(boundaries), regions: namesOf(regions) };
  checkPlaces(site.mesh, problem);
  return refine > 0 ? { ...site, mesh: refineMesh(site.mesh, { times: refine }) } : site;
}
