// Eisenstat and Walker, "Choosing the forcing terms in an inexact Newton method" (1996).
import { checkChoice } from "@ao/core/internal";
import { checkFraction } from "./checks.js";

/** At 1, a step of zero would do. */
const LOOSEST = 0.5;
/** The γ of their choice 2, whose exponent is 2 here. */
const GAMMA = 0.9;
/** Their safeguard holds while it is above this. */
const SAFEGUARD = 0.1;

/**
 * The tolerance η of each Newton system. "square-root" is √residual. "eisenstat-walker" is 0.9 times the square
 * of the last step's gain in residual. Neither exceeds 0.5. A number is used as it is.
 */
export type Forcing = "square-root" | "eisenstat-walker" | number;

/** Returns the function that gives each step's η from its residual, for a run that ends at `tolerance`. */
export function forcingSequence(forcing: Forcing, tolerance: number): (residual: number) => number {
  if (typeof forcing === "number") {
    checkFraction("forcing", forcing);
    return () => forcing;
  }
  checkChoice("forcing", forcing, ["square-root", "eisenstat-walker"]);
  let lastResidual = 0;
  let eta = 0;
  return (residual) => {
    if (forcing === "square-root") eta = Math.sqrt(residual);
    else {
      // One lucky step must not tighten the tolerance all at once.
      const floor = GAMMA * eta ** 2;
      eta = Math.max(GAMMA * (residual / lastResidual) ** 2, floor > SAFEGUARD ? floor : 0);
    }
    lastResidual = residual;
    // The last step need not go far below the tolerance.
    eta = Math.min(Math.max(eta, tolerance / residual / 10), LOOSEST);
    return eta;
  };
}
