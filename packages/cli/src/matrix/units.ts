// The units of a matrix's two sides.
import { DECIMAL } from "../options.js";
import { type Quantity, unitParser } from "../slopes/unit.js";

export interface Unit {
  /** As the user gave it: "arcsec", "0.6 um". */
  readonly name: string;
  /** Its size in radians or metres, if that is known. */
  readonly size?: number;
}

/** Reads a flag's unit, and keeps its name for the header. */
export function namedUnit(flag: string, quantity: Quantity): (text: string) => Unit {
  return (text) => {
    const size = unitParser(flag, quantity)(text);
    const plain = text.trim().toLowerCase().replace(/[µμ]/, "u");
    const [, multiple, word] = new RegExp(`^(${DECIMAL})? *(.*)$`).exec(plain) ?? [];
    return { name: [multiple, word || Object.keys(quantity.units)[0]].filter(Boolean).join(" "), size };
  };
}
