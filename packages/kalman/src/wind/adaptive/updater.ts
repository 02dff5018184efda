import type { DistributedKalman } from "../../distributed/api.js";
import type { Judge } from "./judges.js";

/** After refusals a step towards the estimated winds is halved, down to this part of the way. */
const SHORTEST_STRIDE = 1 / 16;

/** Moves a filter's winds from zero towards their estimates, by steps that a judge has passed. All are in cells per frame. */
export class Updater {
  refusals = 0;
  private readonly candidate: Float64Array;
  private readonly stride = Float64Array.of(1);
  private sitting: Judge | undefined;
  /** The refusals in a row. */
  private streak = 0;
  /** Whether the candidate is the winds in use. */
  private reviewing = false;
  private moved = false;

  constructor(
    private readonly filter: DistributedKalman,
    private readonly refreshGain: boolean,
  ) {
    this.candidate = new Float64Array(filter.winds.length);
  }

  /** Puts new winds before a judge, unless one is busy. */
  propose(estimates: ArrayLike<number>, judge: Judge): void {
    if (this.sitting) return;
    const { candidate, stride } = this;
    const { winds } = this.filter;
    // If a shorter step fails too, the fault may lie with the winds in use.
    this.reviewing = judge.isFallible && this.moved && this.streak >= 2;
    const share = this.reviewing ? 0 : stride[0];
    for (let i = 0; i < candidate.length; i++) candidate[i] = winds[i] + share * (estimates[i] - winds[i]);
    judge.open(candidate);
    this.sitting = judge;
  }

  /** Does one frame's share of the judging. */
  advance(): void {
    const verdict = this.sitting?.advance() ?? "pending";
    if (verdict === "pending") return;
    this.sitting = undefined;
    const stable = verdict === "stable";
    this.streak = stable || this.reviewing ? 0 : Math.min(2, this.streak + 1);
    if (this.reviewing) {
      if (verdict === "unstable") this.retreat();
      return;
    }
    this.stride[0] = Math.min(1, Math.max(SHORTEST_STRIDE, this.stride[0] * (stable ? 2 : 0.5)));
    if (stable) this.apply(true);
    else this.refusals++;
  }

  /** Returns to no wind, and drops the case in hand. */
  retreat(): void {
    this.sitting = undefined;
    this.stride[0] = 1;
    this.streak = 0;
    this.candidate.fill(0);
    if (this.moved) this.apply(false);
  }

  private apply(moved: boolean): void {
    this.filter.setFlow(this.candidate);
    if (this.refreshGain) this.filter.refreshGain();
    this.moved = moved;
  }
}
