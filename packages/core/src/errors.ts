/** What went wrong, for callers that branch on it. Unlike `instanceof`, it holds across ESM and CommonJS copies. */
export type ErrorCode = "input" | "numerical" | "resource";

/** Base of every error these packages throw on purpose. Its message is one sentence that names the cause. */
export abstract class AoError extends Error {
  /** The kind of failure. */
  abstract readonly code: ErrorCode;
}

/** An argument or a file is malformed, mis-sized or impossible. */
export class InputError extends AoError {
  override readonly name = "InputError";
  readonly code = "input";
}

/** Well-formed input has no answer: a matrix is singular or indefinite, say. */
export class NumericalError extends AoError {
  override readonly name = "NumericalError";
  readonly code = "numerical";
}

/** The machine lacks what the job needs: memory, or WebAssembly SIMD. */
export class ResourceError extends AoError {
  override readonly name = "ResourceError";
  readonly code = "resource";
}
