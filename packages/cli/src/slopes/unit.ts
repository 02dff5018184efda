import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Header } from "@ao/io";
import { ARCSEC } from "@ao/optics/internal";
import { DECIMAL } from "../options.js";

/** Something that a file holds in a unit of its own. */
export interface Quantity {
  /** Each unit in terms of the first. */
  readonly units: Readonly<Record<string, number>>;
  readonly baseName: string;
  readonly kind: string;
  readonly example: string;
}

export const ANGLE: Quantity = {
  units: { rad: 1, mrad: 1e-3, urad: 1e-6, arcsec: ARCSEC, mas: ARCSEC / 1000 },
  baseName: "radians",
  kind: "angle",
  example: "0.17arcsec for pixels",
};

export const PATH: Quantity = {
  units: { m: 1, mm: 1e-3, um: 1e-6, nm: 1e-9 },
  baseName: "metres",
  kind: "length",
  example: "2um for microns of surface",
};

function sizeOfUnit(text: string, { units }: Quantity): number | undefined {
  const plain = text.trim().toLowerCase().replace(/[µμ]/, "u");
  const match = plain ? new RegExp(`^(${DECIMAL})? *(${Object.keys(units).join("|")})?$`).exec(plain) : null;
  const size = match ? Number(match[1] ?? 1) * (match[2] ? units[match[2]] : 1) : NaN;
  return Number.isFinite(size) && size !== 0 ? size : undefined;
}

/** The size of the unit that a FITS header states, if that is one of this quantity. */
export function headerUnit({ BUNIT }: Header, quantity = ANGLE): number | undefined {
  return typeof BUNIT === "string" && Number.isNaN(Number(BUNIT)) ? sizeOfUnit(BUNIT, quantity) : undefined;
}

/** A sentence on what was made of a header's unit, if that may surprise. */
export function headerUnitNotes(path: string, header: Header, quantity = ANGLE, flag = "--slope-unit"): string[] {
  const { BUNIT } = header;
  const size = headerUnit(header, quantity);
  if (typeof BUNIT !== "string" || BUNIT.trim() === "" || size === 1) return [];
  if (size !== undefined) return [`${path} is read in ${BUNIT}, as its BUNIT says.`];
  const { baseName, kind } = quantity;
  return [
    `${path} is read in ${baseName}, as its BUNIT ${describe(BUNIT)} is no known ${kind}; ${flag} gives another.`,
  ];
}

/** Reads a flag's value, such as "mas", "0.17arcsec" or a bare number, as a multiple of the quantity's first unit. */
export const unitParser =
  (flag: string, quantity: Quantity) =>
  (text: string): number => {
    const size = sizeOfUnit(text, quantity);
    if (size !== undefined) return size;
    const expected = `${Object.keys(quantity.units).join(", ")}, or a non-zero multiple of one such as ${quantity.example}`;
    throw new InputError(`${flag} is ${describe(text)}, expected ${expected}.`);
  };

export const parseSlopeUnit = unitParser("--slope-unit", ANGLE);
