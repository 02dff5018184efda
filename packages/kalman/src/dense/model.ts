import { type FloatArray, InputError, type NdArray } from "@ao/core";
import { checkArray, checkFinite, checkOptions, describe, formatShape, rounded } from "@ao/core/internal";
import { symmetricEigen } from "@ao/linalg";

/** The system x′ = A x + B u + v, y = C x + w, where v and w are white and independent. The matrices are real. */
export interface StateSpaceModel {
  /** A, of shape (states, states). */
  transition: NdArray<FloatArray>;
  /** C, of shape (outputs, states). */
  observation: NdArray<FloatArray>;
  /** Q, the covariance of v, of shape (states, states). It may be singular. */
  processNoise: NdArray<FloatArray>;
  /** R, the covariance of w, of shape (outputs, outputs). It may be singular. */
  measurementNoise: NdArray<FloatArray>;
  /** B, of shape (states, inputs), if a known input u drives the system. */
  input?: NdArray<FloatArray>;
}

/** A covariance, with a square matrix for which it is root · rootᵀ. */
export interface Covariance {
  matrix: NdArray;
  root: NdArray;
}

/** A checked copy of a model, in float64. */
export interface CheckedModel {
  states: number;
  outputs: number;
  A: NdArray;
  B: NdArray | undefined;
  C: NdArray;
  Q: Covariance;
  R: Covariance;
}

const MODEL_KEYS = ["transition", "observation", "processNoise", "measurementNoise", "input"] as const;

export const zeros = (rows: number, columns: number): NdArray => ({
  data: new Float64Array(rows * columns),
  shape: [rows, columns],
});

/** A size that is a word may be any from 1. */
export function matrixOf(
  name: string,
  matrix: NdArray<FloatArray>,
  rows: number | string,
  columns: number | string,
): NdArray {
  checkArray(name, matrix, 2);
  const fits = (size: number | string, axis: number): boolean =>
    typeof size === "string" ? matrix.shape[axis] > 0 : matrix.shape[axis] === size;
  if (![rows, columns].every(fits)) {
    throw new InputError(`${name} has shape ${formatShape(matrix.shape)}, expected ${formatShape([rows, columns])}.`);
  }
  checkFinite(name, matrix.data);
  return { data: Float64Array.from(matrix.data), shape: [...matrix.shape] };
}

/** The root comes from the correlations, so that variables in very different units all keep their digits. */
export function covarianceOf(name: string, given: NdArray<FloatArray>, size: number): Covariance {
  const matrix = matrixOf(name, given, size, size);
  const { data } = matrix;
  const rounding = given.data.BYTES_PER_ELEMENT === 4 ? 1e-5 : 1e-9;
  const refuse = (fault: string): InputError => new InputError(`${name} ${fault}, expected a covariance matrix.`);
  const deviations = Array.from({ length: size }, (_, i) => Math.sqrt(data[i * (size + 1)]));
  const negative = deviations.findIndex(Number.isNaN);
  if (negative >= 0) throw refuse(`has the negative variance ${data[negative * (size + 1)]} at index ${negative}`);
  const correlations = zeros(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const [below, above, scale] = [data[i * size + j], data[j * size + i], deviations[i] * deviations[j]];
      if (Math.abs(below - above) > rounding * scale) throw refuse(`is not symmetric at ${formatShape([i, j])}`);
      if (Math.abs(below) > (1 + rounding) * scale) throw refuse(`has a correlation above 1 at ${formatShape([i, j])}`);
      data[i * size + j] = data[j * size + i] = (below + above) / 2;
      correlations.data[i * size + j] = scale && data[i * size + j] / scale;
    }
  }
  const { values, vectors } = symmetricEigen(correlations);
  if (values[0] < -rounding * size) throw refuse(`has correlations with the negative eigenvalue ${rounded(values[0])}`);
  const root = vectors.data.map(
    (entry, at) => deviations[Math.floor(at / size)] * entry * Math.sqrt(Math.max(0, values[at % size])),
  );
  return { matrix, root: { data: root, shape: [size, size] } };
}

/** With an `earlier` model, whatever is left out is kept from it, and the sizes must stay. */
export function checkModel(model: Partial<StateSpaceModel>, earlier?: CheckedModel): CheckedModel {
  if (typeof model !== "object" || model === null)
    throw new InputError(`model is ${describe(model)}, expected an object.`);
  checkOptions(model, MODEL_KEYS);
  function read<T>(name: keyof StateSpaceModel, kept: T | undefined, check: (matrix: NdArray<FloatArray>) => T): T {
    const matrix = model[name];
    if (matrix !== undefined) return check(matrix);
    if (kept === undefined) throw new InputError(`The model has no ${name}, expected a matrix as { data, shape }.`);
    return kept;
  }
  const A = read("transition", earlier?.A, (matrix) => {
    const size = earlier?.states ?? (matrix?.shape?.[0] || "states");
    return matrixOf("transition", matrix, size, size);
  });
  const [states] = A.shape;
  const C = read("observation", earlier?.C, (matrix) =>
    matrixOf("observation", matrix, earlier?.outputs ?? "outputs", states),
  );
  const [outputs] = C.shape;
  return {
    states,
    outputs,
    A,
    B: model.input === undefined ? earlier?.B : matrixOf("input", model.input, states, "inputs"),
    C,
    Q: read("processNoise", earlier?.Q, (matrix) => covarianceOf("processNoise", matrix, states)),
    R: read("measurementNoise", earlier?.R, (matrix) => covarianceOf("measurementNoise", matrix, outputs)),
  };
}
