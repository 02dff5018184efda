// What the reports of all models share.
import type { NumericArray } from "@ao/core";
import { encodeArray } from "@ao/io";
import type { CommonResult } from "@ao/toolkit";
import { type Figure, renderFigure } from "../../plot/figure.js";

/** These figures are large, and at a finer scale drawing them takes longer than a uniform fit. */
const PIXELS_PER_POINT = 2;

export const npy = (data: NumericArray, shape: readonly number[] = [data.length]): Uint8Array =>
  encodeArray({ data, shape }, { format: "npy" });

/** "5.36e-3", "463", "0.0501". */
export function quantity(value: number): string {
  const size = Math.abs(value);
  if (value === 0 || !Number.isFinite(value)) return String(value);
  if (size < 0.01 || size >= 1e5) return value.toExponential(2).replace("+", "");
  return size >= 999.5 ? String(Number(value.toPrecision(3))) : value.toPrecision(3);
}

/** A picture may travel without its summary, so it says itself if the run did not converge. */
export function picture({ status }: CommonResult, figure: Figure): Promise<Uint8Array> {
  const title = status === "converged" ? figure.title : `NOT CONVERGED: ${figure.title}`;
  return renderFigure({ ...figure, title }, PIXELS_PER_POINT);
}
