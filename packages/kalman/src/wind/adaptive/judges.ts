// Ways to learn, a little in each frame, whether the filter would be stable with other winds.
import { createRandom } from "@ao/core";
import type { DistributedKalman } from "../../distributed/api.js";
import type { AdaptiveKalmanOptions } from "./api.js";

export type Verdict = "pending" | "stable" | "unstable";

export interface Judge {
  /** Takes up winds in cells per frame, which must not change before the verdict. */
  open(winds: Float64Array): void;
  /** Does one frame's share of the work. */
  advance(): Verdict;
}

/** Whether the innovation is changed in a way that no frequency's own equations describe. */
export function couplesFrequencies(
  shape: readonly number[],
  { mask, window, alterInnovation }: AdaptiveKalmanOptions,
): boolean {
  const cropped = window?.some((length, axis) => length < shape[axis]) ?? false;
  return cropped || alterInnovation !== undefined || Array.from(mask ?? []).some((value) => value === 0);
}

/**
 * Whether the error's transition A (I − L C) contracts for all winds, however they change. Scale each state by its
 * prior's root. With no wind and one damping a, the Riccati equation then holds only multiples of I and the Hermitian
 * Cᴴ R⁻¹ C, so L C is Hermitian with eigenvalues in [0, 1). A is diagonal with entries of at most a in size, which the
 * scaling leaves alone. Each frame, dropped or not, so shrinks the error by a at least.
 */
export function contractsForAllWinds(
  filter: DistributedKalman,
  hasStateSpectrum: boolean,
  { form = "filter", reach, refreshGain }: AdaptiveKalmanOptions,
): boolean {
  const [winds, damping] = [Array.from(filter.winds), Array.from(filter.damping)];
  const gainIsKept = form === "filter" && reach === undefined && !refreshGain;
  return gainIsKept && hasStateSpectrum && winds.every((wind) => wind === 0) && damping.every((a) => a === damping[0]);
}

/** For updates that are stable by construction. */
export const TRUSTING: Judge = { open: () => undefined, advance: () => "stable" };

/** A filter at the edge of stability amplifies noise without bound, so a change this much larger must be stable too. */
const MARGIN = 1.25;

/** Looks at every frequency's eigenvalues, over `parts` frames. `designed` are the winds that the gain was made for. */
export function spectralJudge(filter: DistributedKalman, designed: Float64Array, parts: number): Judge {
  const [candidate, beyond] = [designed.slice(), designed.slice()];
  let part = 0;
  return {
    open(winds) {
      candidate.set(winds);
      for (let i = 0; i < winds.length; i++) beyond[i] = designed[i] + MARGIN * (winds[i] - designed[i]);
      part = 0;
    },
    advance() {
      if (!filter.isStable(beyond, part, parts) || !filter.isStable(candidate, part, parts)) return "unstable";
      return ++part === parts ? "stable" : "pending";
    },
  };
}

/** A trial lasts this many of the damping's time constants, in which a stable error falls by e⁻³ and a growing one shows. */
const TRIAL_TIME_CONSTANTS = 3;
/** Over the last third of a trial the error must fall at this part of the damping's rate at least. */
const LEAST_RATE = 0.3;

/**
 * A mask can make a filter diverge though each frequency is stable. So this runs a `copy` of the whole filter, with the
 * new winds, on one frame of noise and then on `silence`, and sees whether its state dies away: a power iteration.
 */
export function trialJudge(
  copy: DistributedKalman,
  refreshGain: boolean,
  silence: Float64Array = new Float64Array(copy.measurementLength),
): Judge {
  const damping = Math.max(...Array.from(copy.damping));
  const third = Math.max(16, Math.ceil(TRIAL_TIME_CONSTANTS / 3 / (1 - damping)));
  const allowed = Math.max(damping, 0.9) ** (2 * LEAST_RATE * third);
  const noise = createRandom(1).fillNormal(new Float64Array(copy.measurementLength));
  const state = new Float64Array(copy.estimateLength);
  const energies = new Float64Array(2);
  let frame = 0;
  function measure(slot: number): void {
    copy.estimate(0, state);
    energies[slot] = 0;
    for (let i = 0; i < state.length; i++) energies[slot] += state[i] * state[i];
  }
  return {
    open(winds) {
      copy.setFlow(winds);
      if (refreshGain) copy.refreshGain();
      copy.reset();
      frame = 0;
    },
    advance() {
      copy.step(frame++ === 0 ? noise : silence);
      if (frame === 2 * third) measure(0);
      if (frame < 3 * third) return "pending";
      measure(1);
      return energies[1] <= allowed * energies[0] && energies[0] < Infinity ? "stable" : "unstable";
    },
  };
}
