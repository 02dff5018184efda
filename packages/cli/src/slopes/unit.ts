import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Header } from "@ao/io";
import { ARCSEC } from "@ao/optics/internal";
import { DECIMAL } from "../options.js";

const RADIANS: Record<string, number> = { rad: 1, mrad: 1e-3, urad: 1e-6, arcsec: ARCSEC, mas: ARCSEC / 1000 };
const UNITS = Object.keys(RADIANS);
const PATTERN = new RegExp(`^(${DECIMAL})? *(${UNITS.join("|")})?$`);

function radiansOf(text: string): number | undefined {
  const plain = text.trim().toLowerCase().replace(/[µμ]/, "u");
  const match = plain ? PATTERN.exec(plain) : null;
  const radians = match ? Number(match[1] ?? 1) * RADIANS[match[2] ?? "rad"] : NaN;
  return Number.isFinite(radians) && radians !== 0 ? radians : undefined;
}

/** The radians in the unit that a FITS header states, if that is an angle. */
export function headerUnit({ BUNIT }: Header): number | undefined {
  return typeof BUNIT === "string" && Number.isNaN(Number(BUNIT)) ? radiansOf(BUNIT) : undefined;
}

/** A sentence on what was made of a header's unit, if that may surprise. */
export function headerUnitNotes(path: string, header: Header): string[] {
  const { BUNIT } = header;
  const radians = headerUnit(header);
  if (typeof BUNIT !== "string" || BUNIT.trim() === "" || radians === 1) return [];
  if (radians !== undefined) return [`${path} is read in ${BUNIT}, as its BUNIT says.`];
  return [`${path} is read in radians, as its BUNIT ${describe(BUNIT)} is no known angle; --slope-unit gives another.`];
}

/** The radians in one unit of a file's slopes, from "mas", "0.17arcsec" or a bare number of radians. */
export function parseSlopeUnit(text: string): number {
  const radians = radiansOf(text);
  if (radians !== undefined) return radians;
  const expected = `${UNITS.join(", ")}, or a non-zero multiple of one such as 0.17arcsec for pixels`;
  throw new InputError(`--slope-unit is ${describe(text)}, expected ${expected}.`);
}
