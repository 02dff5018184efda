/** A window's worst residual must be this fraction of the best window's, to count as progress by itself. */
const REQUIRED_PROGRESS = 0.5;
const MAX_FRUITLESS_WINDOWS = 2;

/**
 * Notices a run that goes nowhere. It compares the worst of one window of iterations with the worst of another, since
 * momentum and rounding both bring lucky lows that a sound run would take long to beat.
 */
export class StallWatch {
  private end: number;
  private fruitlessWindows = 0;
  private worst = { value: -Infinity, residual: 0 };
  private readonly record = { value: Infinity, residual: Infinity };

  /** The first window ends after `firstWindow` iterations, and each later one after twice as many in all. */
  constructor(firstWindow: number) {
    this.end = firstWindow;
  }

  /** Takes in each iterate in turn, with the error that its value may have. */
  hasStalled(iterations: number, value: number, residual: number, noise: number): boolean {
    const { worst, record } = this;
    worst.value = Math.max(worst.value, value);
    worst.residual = Math.max(worst.residual, residual);
    if (iterations < this.end) return false;
    // A wrong gradient can shrink while the value creeps up, each step hidden in the noise.
    const isFlatter = worst.residual < REQUIRED_PROGRESS * record.residual && worst.value <= record.value + noise;
    if (worst.value < record.value || isFlatter) {
      this.fruitlessWindows = 0;
      record.value = Math.min(record.value, worst.value);
      record.residual = worst.residual;
    } else this.fruitlessWindows++;
    this.worst = { value: -Infinity, residual: 0 };
    this.end *= 2;
    return this.fruitlessWindows === MAX_FRUITLESS_WINDOWS;
  }
}
