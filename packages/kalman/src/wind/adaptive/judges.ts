// Ways to learn, a little in each frame, whether a filter that was made for no wind would be stable with other winds.
import { createRandom, NumericalError } from "@ao/core";
import type { DistributedKalman } from "../../distributed/api.js";
import type { AdaptiveKalmanOptions } from "./api.js";
import type { Gaps } from "./gaps.js";

/** "marginal" winds are stable, but with too little to spare for the filter to move to them. */
export type Verdict = "pending" | "stable" | "marginal" | "unstable";

export interface Judge {
  /** Whether a verdict rests on the frames that came, so that winds which once passed may fail later. */
  readonly isFallible: boolean;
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
  return cropped || alterInnovation !== undefined || Array.from(mask ?? []).includes(0);
}

/**
 * Whether the error's transition A (I − L C) contracts for all winds, however they change. Scale each state by its
 * prior's root. With no wind and one damping a, the Riccati equation then holds only multiples of I and the Hermitian
 * Cᴴ R⁻¹ C, so L C is Hermitian with eigenvalues in [0, 1). A is diagonal with entries of at most a in size, which the
 * scaling leaves alone. Each frame, dropped or not, so shrinks the error by a at least.
 */
export function contractsForAllWinds(
  { damping }: DistributedKalman,
  hasStateSpectrum: boolean,
  { form = "filter", reach, refreshGain }: AdaptiveKalmanOptions,
): boolean {
  const gainIsKept = form === "filter" && reach === undefined && !refreshGain;
  return gainIsKept && hasStateSpectrum && Array.from(damping).every((a) => a === damping[0]);
}

/** For updates that are stable by construction. */
export const TRUSTING: Judge = { isFallible: false, open: () => undefined, advance: () => "stable" };

/** A filter at the edge of stability amplifies noise without bound, so winds this much faster must be stable too. */
const MARGIN = 1.25;

/** Looks at every frequency's eigenvalues, over `parts` frames. */
export function spectralJudge(filter: DistributedKalman, parts: number): Judge {
  const [candidate, beyond] = [0, 1].map(() => new Float64Array(filter.winds.length));
  let part = 0;
  return {
    isFallible: false,
    open(winds) {
      candidate.set(winds);
      for (let i = 0; i < winds.length; i++) beyond[i] = MARGIN * winds[i];
      part = 0;
    },
    advance() {
      if (!filter.isStable(beyond, part, parts) || !filter.isStable(candidate, part, parts)) return "unstable";
      return ++part === parts ? "stable" : "pending";
    },
  };
}

/** Over the last third of a trial the error must fall at this part of the damping's rate at least. */
const LEAST_RATE = 0.3;
/** A trial follows this many dropped frames in a row. More would only fade its state towards underflow. */
const MOST_COASTED = 8;

/**
 * A mask or gaps can make a filter diverge though each frequency is stable. So this runs a `copy` of the whole filter,
 * with the new winds, on one frame of noise and then on zeros with the gaps of the real frames, and sees whether its
 * state dies away: a power iteration. It lasts three of the damping's time constants. The state is kept from one trial
 * to the next, so that a mode which grows too slowly to show in one of them builds up.
 */
export function trialJudge(copy: DistributedKalman, refreshGain: boolean, gaps: Gaps): Judge & { reset(): void } {
  const damping = Math.max(...Array.from(copy.damping));
  const third = Math.max(16, Math.ceil(1 / (1 - damping)));
  const allowed = Math.max(damping, 0.9) ** (2 * LEAST_RATE * third);
  const noise = createRandom(1).fillNormal(new Float64Array(copy.measurementLength));
  const state = new Float64Array(copy.estimateLength);
  /** Before the last third, and after it. */
  const energies = new Float64Array(2);
  let frame = 0;
  function measure(slot: number): void {
    copy.estimate(0, state);
    energies[slot] = 0;
    for (let i = 0; i < state.length; i++) energies[slot] += state[i] * state[i];
  }
  return {
    isFallible: true,
    open(winds) {
      copy.setFlow(winds);
      if (refreshGain) copy.refreshGain();
      frame = 0;
    },
    advance() {
      if (gaps.dropped > MOST_COASTED) return "pending";
      if (gaps.dropped > 0) {
        copy.step();
        // Fading in a dropped frame earns nothing, since the drops may cease.
        energies[0] *= damping * damping;
        return "pending";
      }
      try {
        copy.step(frame++ === 0 ? noise : gaps.silence);
      } catch (error) {
        if (!(error instanceof NumericalError)) throw error;
        copy.reset();
        return "unstable";
      }
      if (frame === 2 * third) measure(0);
      if (frame < 3 * third) return "pending";
      measure(1);
      if (energies[1] <= allowed * energies[0] && energies[0] < Infinity) return "stable";
      copy.reset();
      return energies[1] < energies[0] ? "marginal" : "unstable";
    },
    reset: () => copy.reset(),
  };
}
