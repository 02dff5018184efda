// The distributed Kalman filter on a finite pupil. This file sets it up; assembly/kalman/filter.ts runs a frame.
import { InputError } from "@ao/core";
import type { Geometry } from "@ao/optics/internal";
import { createJob } from "../completion/job.js";
import { LANES } from "../completion/kernels.js";
import { chooseTorus } from "../completion/torus.js";
import { copyStats, type Engine, EXACT, type Settings } from "../engine.js";
import { checkFits } from "../memory.js";
import { planScreens } from "../screens.js";
import { slopeTooLarge } from "../slopes.js";
import { Flow } from "./flow.js";
import { fillGains, symbolLengths } from "./gains.js";
import { loadKernels, OUTCOMES } from "./kernels.js";
import { layersOf } from "./layers.js";
import { Model } from "./model.js";
import { Terms } from "./terms.js";
import { type Tuning, tuningFor } from "./tuning.js";

/** Per point of the torus and per channel, as for the completion method, and the predicted slopes. */
const FLOATS_OF_COMPLETION = 13;

function modelOf(geometry: Geometry, settings: Settings, { fading, padding }: Tuning): Model {
  // The screens stand still: the filter's own winds carry its state over the horizon.
  const still = { ...geometry, horizon: 0 };
  const screens = planScreens(still, settings, settings.guideCount);
  const extent = chooseTorus({ ...geometry, diameter: geometry.diameter + padding }, settings.guideCount);
  const model = new Model(geometry, screens, extent, { ...settings, fading });
  const { smoother, gain } = symbolLengths(model);
  const floats = extent[0] * extent[1] * (2 * geometry.sensors.length * FLOATS_OF_COMPLETION + model.states.length);
  const arrays = `The kalman method's arrays on a ${extent.join(" x ")} torus`;
  checkFits(arrays, 4 * (smoother + gain + floats), 1, "; use fewer layers, or less oversampling");
  return model;
}

export function kalmanEngine(geometry: Geometry, settings: Settings): Engine {
  const { corners, targets, slopeCount, gridSlopeCount } = geometry;
  const tuning = tuningFor(geometry, settings);
  const model = modelOf(geometry, settings, tuning);
  const kernels = loadKernels(settings.threads);
  const { exports, view } = kernels;
  const lengths = symbolLengths(model);
  const [smoother, gain] = [lengths.smoother, lengths.gain].map((length) => exports.allocate(4 * length));
  // The filter makes the planes itself, so the projection has no symbol.
  const { job, torus, wavefronts, frame, results } = createJob(kernels, model, { smoother, projection: 0 }, settings);
  const terms = new Terms(kernels, model);
  const flow = new Flow({ kernels, model, terms, torus }, settings.winds, tuning);
  const firstGuide = targets.length - (settings.guideCount ?? 0);
  const filter = exports.createKalman(
    job,
    model.states.length,
    terms.scratchLines,
    gain,
    terms.toPlanes((screen) => (model.screens[screen].views[0].target < firstGuide ? flow.ahead?.factors : undefined)),
    terms.advance(flow.transition.factors),
    slopeCount,
  );

  // Nothing is allocated from here on, so views stay valid.
  flow.start(filter);
  fillGains(model, flow.shifts, view(Float32Array, smoother, lengths.smoother), view(Float32Array, gain, lengths.gain));
  const singles = view(Float32Array, frame, gridSlopeCount);
  const doubles = view(Float64Array, frame, gridSlopeCount);
  const output = view(Float32Array, wavefronts, targets.length * corners.size ** 2);
  const stats = view(Float64Array, results, 3);
  const lineOf = (group: number, state: number): Float32Array =>
    view(Float32Array, exports.kalmanLine(filter, group, state), 2 * LANES * model.extent[1]);
  let isWarm = false;

  return {
    threads: kernels.threads,
    solve(slopes, out, iterations, report) {
      const isSingle = slopes.BYTES_PER_ELEMENT === 4;
      (isSingle ? singles : doubles).set(slopes);
      const count = isWarm ? iterations || tuning.iterations : Math.max(iterations, tuning.firstIterations);
      flow.prepare();
      const outcome = OUTCOMES[exports.stepKalman(filter, frame, isSingle, slopes.length === slopeCount, count)];
      if (outcome === "slope-too-large") throw slopeTooLarge(geometry, slopes);
      flow.learn(outcome === "updated");
      out.set(output);
      report.dropped = stats[2] | 0;
      if (outcome === "coasted") return copyStats(EXACT, report);
      isWarm = outcome === "updated";
      report.status = "fixed-iterations";
      report.iterations = stats[0] | 0;
      report.residual = stats[1];
    },
    transpose() {
      throw new InputError("The kalman method is a filter, which has no static map to transpose.");
    },
    reset() {
      exports.resetKalman(filter);
      flow.reset();
      isWarm = false;
    },
    layers: () => layersOf(model, lineOf, flow.shifts),
    winds: () => flow.winds(),
  };
}
