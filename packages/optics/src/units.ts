import type { Pair } from "./system.js";

/** In radians. */
export const DEGREE = Math.PI / 180;
export const ARCSEC = DEGREE / 3600;

export const toRadians = ([x, y]: Pair = [0, 0]): Pair => [x * ARCSEC, y * ARCSEC];
