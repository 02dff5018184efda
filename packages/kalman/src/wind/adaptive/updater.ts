import type { DistributedKalman } from "../../distributed/api.js";
import type { Judge } from "./judges.js";

/** After refusals a step towards the estimated winds is halved, down to this part of the way. */
const SHORTEST_STRIDE = 1 / 16;

/** Moves a filter's winds towards their estimates, by steps that a judge has passed. All are in cells per frame. */
export class Updater {
  refusals = 0;
  private readonly first: Float64Array;
  private readonly candidate: Float64Array;
  private readonly stride = Float64Array.of(1);
  private judging = false;
  private moved = false;

  constructor(
    private readonly filter: DistributedKalman,
    private readonly judge: Judge,
    private readonly refreshGain: boolean,
  ) {
    this.first = Float64Array.from(filter.winds);
    this.candidate = this.first.slice();
  }

  /** Puts new winds before the judge, unless it is busy. */
  propose(estimates: ArrayLike<number>): void {
    if (this.judging) return;
    const { candidate, stride } = this;
    const { winds } = this.filter;
    for (let i = 0; i < candidate.length; i++) candidate[i] = winds[i] + stride[0] * (estimates[i] - winds[i]);
    this.judge.open(candidate);
    this.judging = true;
  }

  /** Does one frame's share of the judging. */
  advance(): void {
    if (!this.judging) return;
    const verdict = this.judge.advance();
    if (verdict === "pending") return;
    this.judging = false;
    const stable = verdict === "stable";
    this.stride[0] = Math.min(1, Math.max(SHORTEST_STRIDE, this.stride[0] * (stable ? 2 : 0.5)));
    if (stable) this.apply(this.candidate);
    else this.refusals++;
  }

  /** Returns to the first winds. */
  retreat(): void {
    this.judging = false;
    this.stride[0] = 1;
    if (this.moved) this.apply(this.first);
  }

  private apply(winds: Float64Array): void {
    this.filter.setFlow(winds);
    if (this.refreshGain) this.filter.refreshGain();
    this.moved = winds !== this.first;
  }
}
