// Mode removal. With noise weights W and the slopes Z of tip, tilt and focus, B v = W (v − Z a), where a is the
// weighted fit of the modes to v: ZᵀWZ a = ZᵀW v. Z a is (tip + focus · x, tilt + focus · y).
import { create } from "../../simd/assembly";

/** A mode of which less than this is left by the earlier ones cannot be told from them in float32. */
const DEPENDENT: f64 = 1e-5;

/** A number for each mode. */
@unmanaged
export class Modes {
  tip: f64;
  tilt: f64;
  focus: f64;

  set(tip: f64, tilt: f64, focus: f64): void {
    this.tip = tip;
    this.tilt = tilt;
    this.focus = focus;
  }

  /** this = keep · this + scale · other. */
  combine(keep: f64, scale: f64, other: Modes): void {
    this.tip = keep * this.tip + scale * other.tip;
    this.tilt = keep * this.tilt + scale * other.tilt;
    this.focus = keep * this.focus + scale * other.focus;
  }
}

/** The entries of ZᵀWZ. */
@unmanaged
export class Gram {
  tipTip: f64;
  tipTilt: f64;
  tipFocus: f64;
  tiltTilt: f64;
  tiltFocus: f64;
  focusFocus: f64;

  clear(): void {
    this.tipTip = this.tipTilt = this.tipFocus = this.tiltTilt = this.tiltFocus = this.focusFocus = 0;
  }

  add(other: Gram): void {
    this.tipTip += other.tipTip;
    this.tipTilt += other.tipTilt;
    this.tipFocus += other.tipFocus;
    this.tiltTilt += other.tiltTilt;
    this.tiltFocus += other.tiltFocus;
    this.focusFocus += other.focusFocus;
  }
}

@unmanaged
export class Sensor {
  /** One over the noise: slopes are solved for in units of it. */
  whitening: f64;
  /** Bits 0, 1 and 2: whether tip, tilt and focus are removed. */
  removed: i32;
  /** From a subaperture's x slope to its y slope, in a packed frame and in one of grids. */
  packedGap: usize;
  gridGap: usize;
  gram: Gram;
  /** The fits to s, to s − u, to z and to p. */
  slopes: Modes;
  misfit: Modes;
  smoothed: Modes;
  direction: Modes;
}

export function createSensor(whitening: f64, removed: i32, packedGap: usize, gridGap: usize): Sensor {
  const sensor = create<Sensor>();
  sensor.whitening = whitening;
  sensor.removed = removed;
  sensor.packedGap = packedGap;
  sensor.gridGap = gridGap;
  sensor.gram = create<Gram>();
  sensor.slopes = create<Modes>();
  sensor.misfit = create<Modes>();
  sensor.smoothed = create<Modes>();
  sensor.direction = create<Modes>();
  return sensor;
}

/** One over a pivot, or 0 for a mode that is kept or that the remaining subapertures do not determine. */
function invertPivot(isRemoved: i32, pivot: f64, diagonal: f64): f64 {
  return isRemoved !== 0 && pivot > DEPENDENT * diagonal ? 1 / pivot : 0;
}

/** Turns ZᵀW v into the fit a, by LDLᵀ. Returns aᵀZᵀW v, the part of vᵀW v that the modes explain. */
export function fitModes(sensor: Sensor, modes: Modes): f64 {
  const gram = sensor.gram;
  const first = invertPivot(sensor.removed & 1, gram.tipTip, gram.tipTip);
  const tiltOnTip = gram.tipTilt * first;
  const focusOnTip = gram.tipFocus * first;
  const second = invertPivot(sensor.removed & 2, gram.tiltTilt - tiltOnTip * gram.tipTilt, gram.tiltTilt);
  const coupling = gram.tiltFocus - tiltOnTip * gram.tipFocus;
  const focusOnTilt = coupling * second;
  const lastPivot = gram.focusFocus - focusOnTip * gram.tipFocus - focusOnTilt * coupling;
  const third = invertPivot(sensor.removed & 4, lastPivot, gram.focusFocus);

  const tipSum = modes.tip;
  const tiltSum = modes.tilt - tiltOnTip * tipSum;
  const focusSum = modes.focus - focusOnTip * tipSum - focusOnTilt * tiltSum;
  const focus = focusSum * third;
  const tilt = tiltSum * second - focusOnTilt * focus;
  modes.set(tipSum * first - tiltOnTip * tilt - focusOnTip * focus, tilt, focus);
  return tipSum * tipSum * first + tiltSum * tiltSum * second + focusSum * focusSum * third;
}
