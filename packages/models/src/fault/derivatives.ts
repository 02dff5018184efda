// The derivatives of the readings, after Appendix A of Lee et al. (2022). They need the flow on the faults alone.
import { checked, checkFiniteVector, checkOperator, lazy, symmetric } from "@ao/core/internal";
import type { FaultSolution } from "./api.js";
import type { FaultTraces } from "./traces.js";

/** The flow at one m, and solves with its symmetric matrix. Imposed `jumps` of pressure are the load −⟨jump, v·n⟩. */
export interface FlowState {
  /** Those through the faults. */
  readonly fluxes: Float64Array;
  readonly readings: Float64Array;
  linearized(jumps: Float64Array, fluxes: Float64Array, readings: Float64Array): void;
  /** The fluxes under the load Bᵀ `weights` at the sensors. */
  adjoint(weights: Float64Array, jumps: Float64Array | undefined, fluxes: Float64Array): void;
}

/** `resistance` is eᵐ at the quadrature points, with their weights. Below, u and v are the state's and the adjoint's flux. */
export function solutionOf(traces: FaultTraces, resistance: Float64Array, state: FlowState): FaultSolution {
  const { parameterCount, pointCount, unknowns } = traces;
  const dataCount = state.readings.length;
  // A sampler asks for the readings alone, so all else waits until it is used.
  const workspace = lazy(() => {
    const vectors = (count: number, length: number) => Array.from({ length: count }, () => new Float64Array(length));
    const [direction, values, du, dv] = vectors(4, pointCount);
    const [jumps, fluxes] = vectors(2, unknowns.length);
    const [readings, weights] = vectors(2, dataCount);
    return { u: traces.fluxAtPoints(state.fluxes), direction, values, du, dv, jumps, fluxes, readings, weights };
  });

  /** ⟨m̂ eᵐ flux, ·⟩, for the m̂ in `direction`. */
  function jumpsOf(flux: Float64Array): Float64Array {
    const { direction, values, jumps } = workspace();
    for (let q = 0; q < pointCount; q++) values[q] = resistance[q] * direction[q] * flux[q];
    traces.testWithFluxes(values, jumps);
    return jumps;
  }

  const jacobian = checked({
    rows: dataCount,
    columns: parameterCount,
    apply(x, out) {
      const { u, direction, fluxes, readings } = workspace();
      traces.parameterAtPoints(x, direction);
      state.linearized(jumpsOf(u), fluxes, readings);
      out.set(readings);
    },
    applyAdjoint(y, out) {
      const { u, values, fluxes, weights } = workspace();
      weights.set(y);
      state.adjoint(weights, undefined, fluxes);
      traces.fluxAtPoints(fluxes, values);
      for (let q = 0; q < pointCount; q++) values[q] *= -resistance[q] * u[q];
      traces.testWithParameters(values, out);
    },
  });

  return {
    data: state.readings,
    jacobian,
    hessian(w, W) {
      checkFiniteVector("w", w, dataCount);
      checkOperator("W", W, dataCount);
      const { u, direction, values, du, dv, fluxes, readings, weights } = workspace();
      weights.set(w);
      state.adjoint(weights, undefined, fluxes);
      const v = traces.fluxAtPoints(fluxes);
      return symmetric(parameterCount, (x, out) => {
        traces.parameterAtPoints(x, direction);
        state.linearized(jumpsOf(u), fluxes, readings);
        traces.fluxAtPoints(fluxes, du);
        W.apply(readings, weights);
        state.adjoint(weights, jumpsOf(v), fluxes);
        traces.fluxAtPoints(fluxes, dv);
        for (let q = 0; q < pointCount; q++) {
          values[q] = -resistance[q] * (direction[q] * u[q] * v[q] + du[q] * v[q] + u[q] * dv[q]);
        }
        traces.testWithParameters(values, out);
      });
    },
  };
}
