// The passes over a whole grid that a frame is made of (Massioni, Gilles and Ellerbroek 2015, Eqs. 13 and 18).
import { PACK, VECTOR } from "../../fft/assembly/lanes";
import { create, parallelFor } from "../../simd/assembly";
import { Field, forwardStrip, Grid, inverseStrip, Spectrum, stripCount, transformLines } from "./grid";
import { applyToGroup, Response } from "./response";

/** The arguments of the pass under way, where other threads can read them. */
@unmanaged
class Pass {
  grid: Grid;
  field: Field;
  response: Response;
  from: Spectrum;
  to: Spectrum;
  first: usize;
}

export function reservePass(grid: Grid): void {
  grid.pass = changetype<usize>(create<Pass>());
}

function begin(grid: Grid, from: Spectrum, to: Spectrum): Pass {
  const pass = changetype<Pass>(grid.pass);
  pass.grid = grid;
  pass.from = from;
  pass.to = to;
  return pass;
}

/** The spectrum of a field. */
export function analyse<T>(grid: Grid, field: Field, to: Spectrum): void {
  const pass = begin(grid, to, to);
  pass.field = field;
  parallelFor<Pass>(
    (job: Pass, task: i32, thread: i32): void => {
      const strips = stripCount<T>(job.field);
      forwardStrip<T>(job.grid, job.field, job.to, <usize>task / strips, <usize>task % strips, thread);
    },
    pass,
    <i32>(field.channels * stripCount<T>(field)),
  );
  parallelFor<Pass>(
    (job: Pass, group: i32, thread: i32): void =>
      transformLines<T>(job.grid, job.to.line(group, 0), job.field.channels, job.field.columns, thread),
    pass,
    <i32>grid.groups,
  );
}

/** The field of a response times a spectrum, from its channel `first` on. It overwrites `work`. */
export function synthesise<T>(response: Response, from: Spectrum, work: Spectrum, field: Field, first: usize): void {
  const pass = begin(response.grid, from, work);
  pass.response = response;
  pass.field = field;
  pass.first = first;
  parallelFor<Pass>(
    (job: Pass, group: i32, thread: i32): void => {
      applyToGroup<T>(job.response, group, job.from, job.to, job.first, job.field.channels, VECTOR);
      transformLines<T>(job.grid, job.to.line(group, 0), job.field.channels, job.grid.columns, thread);
    },
    pass,
    <i32>pass.grid.groups,
  );
  parallelFor<Pass>(
    (job: Pass, task: i32, thread: i32): void => {
      const strips = stripCount<T>(job.field);
      inverseStrip<T>(job.grid, job.to, job.field, <usize>task / strips, <usize>task % strips, thread);
    },
    pass,
    <i32>(field.channels * stripCount<T>(field)),
  );
}

/** A response times a spectrum. */
export function apply<T>(response: Response, from: Spectrum, to: Spectrum): void {
  const pass = begin(response.grid, from, to);
  pass.response = response;
  parallelFor<Pass>(
    (job: Pass, group: i32): void => applyToGroup<T>(job.response, group, job.from, job.to, 0, job.response.rows, 0),
    pass,
    <i32>pass.grid.groups,
  );
}

/** The filter's state, and what moves it on. */
@unmanaged
export class Recursion {
  transition: Response;
  /** What carries a correction to the next frame: the transition, or the one that the gain was made for. */
  carrier: Response;
  predicted: Spectrum;
  filtered: Spectrum;
  correction: Spectrum;
  gain: Response;
  innovation: Spectrum;
}

function addGroup<T>(recursion: Recursion, group: usize, to: Spectrum): void {
  const grid = recursion.transition.grid;
  const bytes = grid.columns * PACK;
  for (let channel: usize = 0; channel < recursion.transition.rows; channel++) {
    const a = recursion.predicted.line(group, channel);
    const b = recursion.correction.line(group, channel);
    const sum = to.line(group, channel);
    for (let at: usize = 0; at < bytes; at += PACK) {
      v128.store(sum + at, v128.add<T>(v128.load(a + at), v128.load(b + at)));
      v128.store(sum + at, v128.add<T>(v128.load(a + at, VECTOR), v128.load(b + at, VECTOR)), VECTOR);
    }
  }
}

function correctGroup<T>(job: Recursion, group: usize): void {
  const states = job.transition.rows;
  applyToGroup<T>(job.gain, group, job.innovation, job.correction, 0, states, 0);
  addGroup<T>(job, group, job.filtered);
  if (job.carrier === job.transition)
    return applyToGroup<T>(job.transition, group, job.filtered, job.predicted, 0, states, 0);
  // Only flows can differ, and they work in place.
  applyToGroup<T>(job.transition, group, job.predicted, job.predicted, 0, states, 0);
  applyToGroup<T>(job.carrier, group, job.correction, job.correction, 0, states, 0);
  addGroup<T>(job, group, job.predicted);
}

/** Adds the gain times the innovation to the state, and predicts the next frame's. */
export function correct<T>(recursion: Recursion, gain: Response, innovation: Spectrum): void {
  recursion.gain = gain;
  recursion.innovation = innovation;
  parallelFor<Recursion>(
    (job: Recursion, group: i32): void => correctGroup<T>(job, group),
    recursion,
    <i32>gain.grid.groups,
  );
}

/**
 * Turns modelled measurements into the innovation, which is 0 where a measurement is NaN. `mask` holds 0 or NaN, and is
 * added to the measurements. All three are padded to whole vectors.
 */
export function innovate<T>(measurements: usize, mask: usize, modelled: usize, length: usize): void {
  for (let at: usize = 0; at < length * sizeof<T>(); at += VECTOR) {
    const measured = v128.add<T>(v128.load(measurements + at), v128.load(mask + at));
    v128.store(measurements + at, measured);
    const difference = v128.sub<T>(measured, v128.load(modelled + at));
    v128.store(modelled + at, v128.and(difference, v128.eq<T>(measured, measured)));
  }
}

/** Whether values, padded to whole vectors, are all finite. */
export function areFinite<T>(values: usize, length: usize): bool {
  let faults = v128.splat<T>(0);
  for (let at: usize = 0; at < length * sizeof<T>(); at += VECTOR) {
    const value = v128.load(values + at);
    faults = v128.or(faults, v128.sub<T>(value, value));
  }
  return !v128.any_true(faults);
}
