import type { NumericalError } from "./errors.js";

/** The result, or undefined if a factorisation in it breaks down. Any other error passes through. */
export function unlessSingular<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if ((error as NumericalError | undefined)?.code === "numerical") return undefined;
    throw error;
  }
}
