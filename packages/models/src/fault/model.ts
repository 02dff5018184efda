import { InputError } from "@ao/core";
import { checkChoice, checkInteger, checkOptions, checkVector, lazy } from "@ao/core/internal";
import type { Mesh } from "@ao/fem";
import { checkMesh, FLUX_FAMILIES } from "@ao/fem/internal";
import { analyze } from "@ao/sparse";
import type { FaultFlow, FaultFlowOptions } from "./api.js";
import { condensedSolver, isWorthCondensing } from "./condensed.js";
import { solutionOf } from "./derivatives.js";
import { factorFlow, fullSolver, withFaults } from "./full.js";
import { faultParameters } from "./parameters.js";
import { darcySystem } from "./system.js";

const PHYSICS = ["faults", "boundaries", "conductivity", "source", "wells", "sensors", "sensorRadius"] as const;

/**
 * Steady Darcy flow, u = −κ∇p and div u = f, by mixed finite elements (Lee, Bui-Thanh, Villa and Ghattas, 2022). Across a
 * fault the normal flux is continuous, and the pressure drops by t = eᵐ times that flux. So a large m seals.
 */
export function faultFlow(mesh: Mesh, options: FaultFlowOptions): FaultFlow {
  checkMesh(mesh);
  checkOptions(options, [...PHYSICS, "element", "solver", "threads"]);
  const { element = "RT", solver = "auto", threads } = options;
  checkChoice("element", element, FLUX_FAMILIES);
  checkChoice("solver", solver, ["auto", "full", "condensed"]);
  if (threads !== undefined) checkInteger("threads", threads, 1);

  const system = darcySystem(mesh, options);
  const { traces } = system;
  const { faults, parameterCount } = traces;
  const factoring = { analysis: analyze(system.matrix), threads };
  const condenses = solver === "auto" ? isWorthCondensing(system, factoring.analysis) : solver === "condensed";
  const stateOf = lazy(() => (condenses ? condensedSolver : fullSolver)(system, factoring));

  function resistanceOf(m: Float64Array): Float64Array {
    checkVector("m", m, parameterCount);
    return traces.resistance(m);
  }

  return {
    parameterCount,
    dataCount: system.sensors.rows,
    faults,
    solver: condenses ? "condensed" : "full",
    parameters: (value) => faultParameters(faults, value),
    solve(m) {
      if (system.sensors.rows === 0) throw new InputError("There are no sensors, expected at least one to solve for.");
      const resistance = resistanceOf(m);
      return solutionOf(traces, resistance, stateOf()(resistance));
    },
    flow: (m) => system.fields(factorFlow(system, withFaults(system, resistanceOf(m)), factoring).state),
  };
}
