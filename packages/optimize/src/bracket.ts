// The interval of Moré and Thuente, "Line search algorithms with guaranteed sufficient decrease" (1994), sections 2-4.

/** A step α with φ(α) − φ(0) and φ′(α). Both are NaN where φ is not finite. */
export interface Sample {
  readonly step: number;
  readonly change: number;
  readonly slope: number;
}

/** Until a minimum is bracketed, each stride is between these multiples of the last. */
const [LEAST_GROWTH, MOST_GROWTH] = [1.1, 4];
/** Two trials must shrink the interval to this fraction, or it is halved. */
const REQUIRED_SHRINKAGE = 0.66;
const SHARPEST_RETREAT = 2 ** -32;

/** The minimiser of the cubic that matches both samples, or NaN if it has none. */
function cubicMinimizer(a: Sample, b: Sample): number {
  const width = b.step - a.step;
  const theta = (3 * (a.change - b.change)) / width + a.slope + b.slope;
  const unit = Math.max(Math.abs(theta), Math.abs(a.slope), Math.abs(b.slope));
  const gamma = Math.sign(width) * unit * Math.sqrt((theta / unit) ** 2 - (a.slope / unit) * (b.slope / unit));
  return a.step + ((gamma - a.slope + theta) / (2 * gamma - a.slope + b.slope)) * width;
}

/** The minimiser of the parabola that matches a, and b's value. */
function parabolaMinimizer(a: Sample, b: Sample): number {
  const width = b.step - a.step;
  return a.step + (a.slope / ((a.change - b.change) / width + a.slope) / 2) * width;
}

/** Where the slope, interpolated linearly, is zero. */
function secantZero(a: Sample, b: Sample): number {
  return a.step + (a.slope / (a.slope - b.slope)) * (b.step - a.step);
}

/** The sample of φ(α) − tilt · α. */
function tilted({ step, change, slope }: Sample, tilt: number): Sample {
  return { step, change: change - tilt * step, slope: slope - tilt };
}

/** The next step after a trial that is lower than `best` and still going down: the paper's cases 3 and 4. */
function stepOnward(best: Sample, trial: Sample, far: Sample | undefined): number {
  const stride = trial.step - best.step;
  const limit = far?.step ?? trial.step + MOST_GROWTH * stride;
  if (Math.abs(trial.slope) >= Math.abs(best.slope)) return far ? cubicMinimizer(trial, far) : limit;
  // In strides beyond the trial.
  const reach = (step: number): number => (step - trial.step) / stride;
  const cubic = reach(cubicMinimizer(trial, best));
  const candidates = [cubic > 0 ? cubic : reach(limit), reach(secantZero(trial, best))];
  const chosen = far
    ? Math.min(...candidates, REQUIRED_SHRINKAGE * reach(limit))
    : Math.min(Math.max(...candidates, best.step === 0 ? 0 : LEAST_GROWTH), MOST_GROWTH);
  return trial.step + chosen * stride;
}

/** Closes in on a step that meets the strong Wolfe conditions. */
export class Bracket {
  /** The lowest sample. Its slope points into the interval. */
  private best: Sample;
  /** The interval's other end, once there is one. */
  private far: Sample | undefined;
  private widths = [Infinity, Infinity];
  private retreat = 0.5;

  constructor(slope: number) {
    this.best = { step: 0, change: 0, slope };
  }

  /** Takes in a trial, judged on φ(α) − tilt · α. Returns the next step, or NaN if the interval has no more room. */
  next(trial: Sample, tilt: number): number {
    let step = Number.isNaN(trial.change) ? this.retreatFrom(trial) : this.interpolate(trial, tilt);
    if (!this.far) return step;
    const [low, high] = [Math.min(this.best.step, this.far.step), Math.max(this.best.step, this.far.step)];
    const width = high - low;
    if (width >= REQUIRED_SHRINKAGE * this.widths[0] || !(step > low && step < high)) step = low + width / 2;
    this.widths = [this.widths[1], width];
    return width > 4 * Number.EPSILON * high ? step : NaN;
  }

  /** Nothing says how far off the finite values are, so failures in a row retreat ever faster. */
  private retreatFrom(trial: Sample): number {
    const step = this.best.step + this.retreat * (trial.step - this.best.step);
    this.far = trial;
    this.retreat = Math.max(this.retreat ** 2, SHARPEST_RETREAT);
    return step;
  }

  private interpolate(sample: Sample, tilt: number): number {
    const [best, trial] = [tilted(this.best, tilt), tilted(sample, tilt)];
    this.retreat = 0.5;
    if (trial.change > best.change) {
      this.far = sample;
      const [cubic, parabola] = [cubicMinimizer(best, trial), parabolaMinimizer(best, trial)];
      return Math.abs(cubic - best.step) < Math.abs(parabola - best.step) ? cubic : (cubic + parabola) / 2;
    }
    const previous = this.best;
    this.best = sample;
    if (Math.sign(trial.slope) * Math.sign(best.slope) >= 0) {
      return stepOnward(best, trial, this.far && tilted(this.far, tilt));
    }
    this.far = previous;
    const [cubic, secant] = [cubicMinimizer(trial, best), secantZero(trial, best)];
    return Math.abs(cubic - trial.step) > Math.abs(secant - trial.step) ? cubic : secant;
  }
}
