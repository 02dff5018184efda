// The errors that a loop leaves, from the turbulence's spectrum and the controller's own maps, with no simulation.
import type { System } from "@ao/optics";
import { DEGREE, type Geometry, isCalm, truthOf } from "@ao/optics/internal";
import { type ControlLaw, controlLaw } from "../control/law.js";
import type { ErrorBudget, ErrorBudgetOptions, FieldMap, FieldMapOptions, TargetBudget } from "./api.js";
import { fieldPoints, fieldRadius, fieldVariances, type MapContext, servedTarget } from "./field-map.js";
import { budgetSettings } from "./options.js";
import { PupilSpace } from "./probes.js";
import { residualMeasure } from "./residual.js";
import { strehlModel } from "./strehl.js";
import { toleranceFor } from "./tolerance.js";
import { MOST_PROBES, takeTrace, type Trace } from "./trace.js";
import { partsOf, totalOf } from "./variances.js";

const DEFAULT_SAMPLES = 4;
/** The default curve has this many steps, up to a quarter above the top layer, and to 5 km at least. */
const ALTITUDE_STEPS = 40;
const LEAST_TOP = 5000;
/** With more layers than this, the curve has no dip at each. */
const FEW_LAYERS = 12;

const rootOf = (variance: number): number => Math.sqrt(Math.max(variance, 0));
const evenly = (from: number, to: number, count: number): Float64Array =>
  Float64Array.from({ length: count }, (_, i) => (from * (count - 1 - i) + to * i) / (count - 1));

/** Even steps, and the altitudes of the model's layers, where the curve dips. */
function defaultAltitudes(model: Geometry, truth: Geometry, cosZenith: number): Float64Array {
  const altitudesOf = ({ layers }: Geometry): number[] => layers.map(({ range }) => Math.round(range * cosZenith));
  const top = Math.max(LEAST_TOP, ...[model, truth].flatMap(altitudesOf).map((altitude) => 1.25 * altitude));
  const steps = evenly(0, top, ALTITUDE_STEPS + 1).map(Math.round);
  return Float64Array.from(
    new Set([...steps, ...(model.layers.length <= FEW_LAYERS ? altitudesOf(model) : [])]),
  ).sort();
}

function mapOf(context: MapContext, options: FieldMapOptions, strehlOf: ReturnType<typeof strehlModel>): FieldMap {
  const { points = fieldPoints(context.law), radiusArcsec = fieldRadius(context.law) } = options;
  const axisArcsec = evenly(-radiusArcsec, radiusArcsec, points);
  const variances = fieldVariances(context, axisArcsec);
  const [wavelength] = context.law.correction.wavelengths;
  const shape = [points, points];
  return {
    axisArcsec,
    total: { data: Float64Array.from(variances, (one) => rootOf(totalOf(one))), shape },
    strehl: { data: Float64Array.from(variances, ({ bands }) => strehlOf(bands, wavelength)), shape },
    wavelength,
  };
}

function notesOn(system: System, law: ControlLaw, truth: Geometry, trace: Trace, hasMap: boolean): string[] {
  const notes = [...law.notes];
  const served = servedTarget(law);
  if (isCalm(truth)) notes.push("No layer has a wind, so there is no delay error.");
  if (system.reconstructor?.iterations !== undefined && law.method !== "dense")
    notes.push(
      "The budget is that of the converged estimate; only a simulation shows what reconstructor.iterations adds.",
    );
  if (trace.probes.length >= MOST_PROBES)
    notes.push(
      `The standard error is what ${MOST_PROBES} probes could reach, and may be above the accuracy asked for.`,
    );
  if (hasMap && served !== undefined)
    notes.push(`At each point of the map, the mirror of target ${served} is taken to be pointed there.`);
  return notes;
}

/**
 * Each target's residual error in the system's loop and under its true sky, split into tomography, noise, fitting and
 * delay, with its Strehl ratio (Ono et al. 2018, Eqs. 37 to 40). It forms no dense matrix of its own.
 */
export function errorBudget(system: System, options: ErrorBudgetOptions = {}): ErrorBudget {
  const { accuracy, seed, map, altitudes: asked, onProgress, controller: given } = budgetSettings(options);
  const truth = truthOf(system);
  onProgress("setting up");
  const controller = { ...given, tolerance: toleranceFor(system, given, accuracy) };
  const lawOf = (own: System): ControlLaw => controlLaw(own, controller);
  const law = lawOf(system);
  const { geometry, correction } = law;
  const instantLaw = correction.loop.predict ? controlLaw(system, { ...controller, predict: false }) : undefined;
  const pupil = new PupilSpace(truth, (truth.corners.size - 1) * (system.truth?.samples ?? DEFAULT_SAMPLES));
  const sky = { truth, pupil, effort: 0.01 / accuracy };

  const cosZenith = Math.cos((system.telescope.zenithDeg ?? 0) * DEGREE);
  const altitudes = asked === true ? defaultAltitudes(geometry, truth, cosZenith) : Float64Array.from(asked || []);
  const ranges = Array.from(altitudes, (altitude) => altitude / cosZenith);
  const views = geometry.targets.map((direction, target) => ({ direction, target }));
  const measure = residualMeasure(sky, law, views, { instantLaw, ranges });
  const trace = takeTrace(pupil, measure, { accuracy, seed, onProgress });
  const strehlOf = strehlModel(pupil);

  const targets = trace.variances.map((variances, index): TargetBudget => {
    const { tomography, noise, fitting, delay } = partsOf(variances);
    const wavelength = correction.wavelengths[index];
    return {
      directionArcsec: [...(system.targets?.[index].directionArcsec ?? [0, 0])],
      total: rootOf(totalOf(variances)),
      tomography: rootOf(tomography),
      noise: rootOf(noise),
      fitting: rootOf(fitting),
      delay: rootOf(delay),
      standardError: trace.standardErrors[index],
      strehl: strehlOf(variances.bands, wavelength),
      wavelength,
    };
  });
  const curves = trace.variances.flatMap(({ byRange }) => [...byRange]);
  const tomography = { data: Float64Array.from(curves, rootOf), shape: [targets.length, altitudes.length] };
  const context = { system, sky, law, trace, accuracy, lawOf, onProgress };

  return {
    method: law.method,
    removedModes: ["piston", ...truth.unseenModes],
    notes: notesOn(system, law, truth, trace, map !== false),
    targets,
    ...(map && { map: mapOf(context, map === true ? {} : map, strehlOf) }),
    ...(asked && { byAltitude: { altitudes, tomography } }),
  };
}
