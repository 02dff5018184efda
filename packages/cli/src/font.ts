/** This file lies as deep in src as the bundle does in dist, so the path holds for both. */
export const FONT = new URL("../fonts/DejaVuSans.ttf", import.meta.url);
