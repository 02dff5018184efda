// Coefficients that are constant on each cell.
import type { FunctionSpace, Mesh } from "@ao/fem";
import { type Frame, frameOf, isotropy, tensorOf } from "../anisotropy.js";
import type { Varying } from "../api.js";
import { type Domain, type Places, valuesAt } from "../varying.js";
import type { MeshPriorOptions } from "./api.js";

export function nodesOf({ points }: FunctionSpace): Places {
  const [count, coordinates] = points.shape;
  const point = new Float64Array(coordinates);
  return {
    count,
    pointOf(node) {
      for (let k = 0; k < coordinates; k++) point[k] = points.data[node * coordinates + k];
      return point;
    },
  };
}

function centroidsOf({ points, cells }: Mesh): Places {
  const [count, corners] = cells.shape;
  const point = new Float64Array(points.shape[1]);
  return {
    count,
    pointOf(cell) {
      for (let k = 0; k < point.length; k++) {
        let total = 0;
        for (let j = 0; j < corners; j++) total += points.data[cells.data[cell * corners + j] * point.length + k];
        point[k] = total / corners;
      }
      return point;
    },
  };
}

/** A parameter at each cell's centroid. */
export function cellValues(name: string, varying: Varying, space: FunctionSpace, domain: Domain): Float64Array {
  const { mesh, vertexNodes } = space;
  if (typeof varying !== "object") return valuesAt(name, varying, centroidsOf(mesh), domain);
  const atNodes = valuesAt(name, varying, nodesOf(space), domain);
  const [count, corners] = mesh.cells.shape;
  const values = new Float64Array(count);
  for (let cell = 0; cell < count; cell++) {
    for (let j = 0; j < corners; j++) values[cell] += atNodes[vertexNodes[mesh.cells.data[cell * corners + j]]];
    values[cell] /= corners;
  }
  return values;
}

/** Θ for each cell, with the volume that the cell's unit of length spans. */
export interface Shapes {
  /** (cells, coordinates, coordinates), flat. */
  readonly tensors: Float64Array;
  readonly volumes: Float64Array;
}

/** The unit tangent of a cell that is an interval, or the unit normal of one that is a triangle in space. */
function directionOf({ points, cells, dimension }: Mesh, cell: number): number[] {
  const coordinates = points.shape[1];
  const coordinate = (corner: number, k: number): number =>
    points.data[cells.data[cell * (dimension + 1) + corner] * coordinates + k];
  const edge = (corner: number): number[] =>
    Array.from({ length: coordinates }, (_, k) => coordinate(corner, k) - coordinate(0, k));
  const [u, v] = [edge(1), edge(dimension)];
  const direction =
    dimension === 1 ? u : u.map((_, k) => u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]);
  const length = Math.hypot(...direction);
  return direction.map((x) => x / length);
}

/**
 * Turns Θ into that of the section of the field by a curve or a surface, and returns the section's volume. A section
 * keeps the distances, and so is the restriction of Θ⁻¹, not of Θ.
 */
function cut(mesh: Mesh, cell: number, frame: Frame, tensor: Float64Array, volume: number): number {
  const direction = directionOf(mesh, cell);
  const size = direction.length;
  const isCurve = mesh.dimension === 1;
  if (isCurve) tensorOf(frame, -2, tensor);
  const image = direction.map((_, i) => direction.reduce((sum, x, j) => sum + tensor[i * size + j] * x, 0));
  const square = image.reduce((sum, x, i) => sum + x * direction[i], 0);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      if (isCurve) tensor[i * size + j] = (direction[i] * direction[j]) / square;
      else tensor[i * size + j] -= (image[i] * image[j]) / square;
    }
  }
  return (isCurve ? 1 : volume) / Math.sqrt(square);
}

export function shapesOf(mesh: Mesh, anisotropy: MeshPriorOptions["anisotropy"]): Shapes {
  const centroids = centroidsOf(mesh);
  const coordinates = mesh.points.shape[1];
  const tensors = new Float64Array(centroids.count * coordinates ** 2);
  const volumes = new Float64Array(centroids.count);
  const tensor = new Float64Array(coordinates ** 2);
  const isCut = anisotropy !== undefined && mesh.dimension < coordinates;
  const constant =
    typeof anisotropy === "function" ? undefined : frameOf(anisotropy ?? isotropy(coordinates), coordinates);
  for (let cell = 0, volume = 1; cell < centroids.count; cell++) {
    if (cell === 0 || isCut || !constant) {
      const frame =
        typeof anisotropy === "function"
          ? frameOf(anisotropy(centroids.pointOf(cell)), coordinates)
          : (constant as Frame);
      tensorOf(frame, 2, tensor);
      volume = frame.stretch.reduce((product, factor) => product * factor, 1);
      if (isCut) volume = cut(mesh, cell, frame, tensor, volume);
    }
    for (let k = 0; k < tensor.length; k++) tensors[cell * tensor.length + k] = tensor[k];
    volumes[cell] = volume;
  }
  return { tensors, volumes };
}

/** Multiplies each cell's tensor by its factor. */
export function scaleTensors(tensors: Float64Array, factors: Float64Array): void {
  const entries = tensors.length / factors.length;
  for (let cell = 0, at = 0; cell < factors.length; cell++)
    for (let k = 0; k < entries; k++) tensors[at++] *= factors[cell];
}
