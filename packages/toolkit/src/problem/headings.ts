// A heading's two parts: what the column holds, and its unit.
import { isUnit } from "./units.js";

/** A heading such as "Elapsed time (min)". */
export interface Heading {
  /** What is left without the unit, as it was written. */
  readonly label: string;
  /** Whatever is in brackets, or a known unit at the end. */
  readonly unit?: string;
}

const SEPARATORS = /[\s_,;:/.-]+|(?<=\p{Ll})(?=\p{Lu})/gu;

/** In lower case, with one space between words. */
export const wordsOf = (text: string): string =>
  text
    .normalize("NFKC")
    .replace(SEPARATORS, " ")
    .toLowerCase()
    .replace(/[()[\]]/g, "")
    .trim();

export function splitHeading(heading: string): Heading {
  const [, before, inside, after] = /^(.*)[([{](.*?)[)\]}](.*)$/s.exec(heading) ?? [];
  if (inside !== undefined && isUnit(inside)) return { label: `${before} ${after}`.trim(), unit: inside.trim() };
  for (const { index, 0: separator } of heading.matchAll(SEPARATORS)) {
    const unit = heading.slice(index + separator.length);
    if (index > 0 && isUnit(unit)) return { label: heading.slice(0, index).replace(/[\s_]in$/i, ""), unit };
  }
  return inside === undefined ? { label: heading } : { label: `${before} ${after}`.trim(), unit: inside.trim() };
}
