import { type FloatArray, InputError, NumericalError, type Precision } from "@ao/core";
import { checkBoolean, checkOptions } from "@ao/core/internal";
import type { DistributedKalman, DistributedKalmanOptions, Flow, ShiftInvariantModel } from "../../distributed/api.js";
import { checkWinds } from "../../distributed/flow.js";
import { distributedKalman } from "../../distributed/fourier.js";
import { FILTER_OPTIONS, layoutOf } from "../../distributed/layout.js";
import type { WindTracker } from "../api.js";
import { TRACKING_OPTIONS } from "../settings.js";
import { createWindTracker, DEFAULT_UPDATE_EVERY, speedUnits } from "../tracker.js";
import type { AdaptiveKalman, AdaptiveKalmanOptions } from "./api.js";
import { Gaps } from "./gaps.js";
import { contractsForAllWinds, couplesFrequencies, type Judge, spectralJudge, trialJudge, TRUSTING } from "./judges.js";
import { Updater } from "./updater.js";
import { Watchdog } from "./watchdog.js";

function adaptableFlow({ transition, readout, states }: ShiftInvariantModel): Flow {
  if (typeof transition === "function") {
    throw new InputError("transition is a function, expected a flow whose winds can change: { damping }.");
  }
  if (readout || Array.from(transition.aliases ?? []).includes(1)) {
    const found = readout ? "a readout" : "aliases";
    throw new InputError(`The model has ${found}, expected one state for each layer; use createWindTracker with it.`);
  }
  const { damping } = transition;
  if (typeof damping === "number" ? damping >= 1 : Array.from(damping ?? []).some((a) => a >= 1)) {
    throw new InputError("damping reaches 1, expected less, since what no sensor sees must fade.");
  }
  if (transition.winds !== undefined) checkWinds(transition.winds, states);
  return transition;
}

/** The cells at which anything is measured, if those are not all. */
function measuredCells(
  [rows, columns]: readonly number[],
  { mask, window = [rows, columns] }: AdaptiveKalmanOptions,
): Uint8Array | undefined {
  const cells = new Uint8Array(rows * columns);
  const covered = window[0] * window[1];
  for (let i = 0; i < (mask?.length ?? covered); i++) {
    if (!mask || mask[i]) cells[Math.floor((i % covered) / window[1]) * columns + (i % window[1])] = 1;
  }
  return cells.includes(0) ? cells : undefined;
}

function trackerFor(
  { shape, states }: ShiftInvariantModel,
  { winds }: Flow,
  units: Float64Array,
  options: AdaptiveKalmanOptions,
): WindTracker {
  const { tracking = {} } = options;
  const seen = tracking.patch === undefined ? measuredCells(shape, options) : undefined;
  return createWindTracker({
    ...tracking,
    shape,
    layers: states,
    periodic: tracking.periodic ?? true,
    masks: tracking.masks ?? (seen && Array.from(units, () => seen)),
    winds: winds && Array.from(winds, (cells, i) => units[i >> 1] * cells),
  });
}

/**
 * The adaptive distributed Kalman filter of Massioni, Gilles and Ellerbroek (2015, Algorithm 2). Each state of the model
 * is a layer. The gain is made for no wind, and the flow's `winds`, in cells per frame, are the first estimates. Winds
 * enter the transition only when they are proved or found to leave the filter stable.
 */
export function adaptiveKalman<P extends Precision = "float64">(
  model: ShiftInvariantModel,
  options: AdaptiveKalmanOptions<P> = {},
): AdaptiveKalman<P> {
  checkOptions(options, [...FILTER_OPTIONS, "tracking", "refreshGain"]);
  const { tracking = {}, refreshGain = false, ...plain } = options;
  checkOptions(tracking, TRACKING_OPTIONS);
  checkBoolean("refreshGain", refreshGain);
  const { shape, states } = layoutOf(model, plain);
  const flow = adaptableFlow(model);
  const general = options as AdaptiveKalmanOptions;
  const units = speedUnits(tracking, states);
  const tracker = trackerFor(model, flow, units, general);
  const calm = { ...model, transition: { ...flow, winds: undefined } };

  const watchdog = new Watchdog();
  const alterInnovation: DistributedKalmanOptions<P>["alterInnovation"] = (innovation, measurements) => {
    plain.alterInnovation?.(innovation, measurements);
    watchdog.observe(innovation, measurements);
  };
  const filter = distributedKalman(calm, { ...plain, alterInnovation });
  const { reach } = plain;
  if (reach !== undefined && !filter.isStable()) {
    throw new InputError(`reach is ${reach}, which makes the filter unstable even in no wind; expected a longer one.`);
  }
  // Made now even if no frame needs it, since a frame must not allocate.
  const copy = distributedKalman(calm, plain);
  const contracts = contractsForAllWinds(filter, model.stateSpectrum !== undefined, general);
  const gaps = new Gaps(filter.measurementLength, !contracts);
  const trial = trialJudge(copy, refreshGain, gaps);
  const alwaysTries = couplesFrequencies(shape, general) || (refreshGain && reach !== undefined);
  const periodic =
    contracts || refreshGain ? TRUSTING : spectralJudge(filter, tracking.updateEvery ?? DEFAULT_UPDATE_EVERY);
  const judge = (): Judge => (alwaysTries || gaps.persist ? trial : periodic);
  const updater = new Updater(filter, refreshGain);

  const layer = new Float64Array(shape[0] * shape[1]);
  const readLayer = (index: number): FloatArray => filter.estimateChannel(index, 0, layer);
  const appliedWinds = new Float64Array(2 * states);
  /** The filter on whose behalf `alterInnovation` is running. */
  let running: DistributedKalman = filter;
  let restarts = 0;

  function publish(): void {
    for (let i = 0; i < appliedWinds.length; i++) appliedWinds[i] = units[i >> 1] * filter.winds[i];
  }

  function startAgain(): void {
    updater.retreat();
    filter.reset();
    trial.reset();
    tracker.reset();
    watchdog.reset();
    publish();
  }

  /** A state that garbage has made overflow, or has left far larger than the data, is given up. */
  function takeIn(measurements: FloatArray): void {
    try {
      filter.step(measurements);
      if (!watchdog.alarmed) return;
    } catch (error) {
      if (!(error instanceof NumericalError)) throw error;
    }
    restarts++;
    startAgain();
    filter.step(measurements);
  }

  function adapt(): void {
    if (gaps.worsened) updater.retreat();
    if (gaps.dropped > 0) tracker.skip();
    else if (tracker.step(readLayer)) updater.propose(tracker.shifts, judge());
    running = copy;
    try {
      updater.advance();
    } finally {
      running = filter;
    }
    publish();
  }

  function begin(): void {
    if (flow.winds === undefined) return;
    updater.propose(tracker.shifts, judge());
    if (judge() === TRUSTING) updater.advance();
    publish();
  }

  begin();
  return {
    shape: filter.shape,
    states,
    measurementLength: filter.measurementLength,
    estimateLength: filter.estimateLength,
    get multiplyAdds() {
      return filter.multiplyAdds + (judge() === trial ? copy.multiplyAdds : 0) + tracker.multiplyAdds;
    },
    winds: tracker.winds,
    quality: tracker.quality,
    appliedWinds,
    get refusals() {
      return updater.refusals;
    },
    get restarts() {
      return restarts;
    },
    step(measurements) {
      if (measurements === undefined) filter.step();
      else takeIn(measurements);
      gaps.observe(measurements);
      adapt();
    },
    estimate: filter.estimate.bind(filter),
    estimateChannel: (channel, ahead, out) => filter.estimateChannel(channel, ahead, out),
    explain: (innovation, out) => running.explain(innovation, out),
    spectralRadius: () => filter.spectralRadius(),
    reset() {
      startAgain();
      gaps.reset();
      restarts = updater.refusals = 0;
      begin();
    },
  };
}
