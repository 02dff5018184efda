import { number } from "../../document/index.js";
import type { Section } from "../section.js";

/** The first of the numbered sections under a heading, as many as the key `counter` asks for. soapy ignores the rest. */
export function partsOf(file: Section, heading: string, counter: string, least = 0): Section[] {
  const group = file.optionalSection(heading);
  const most = group.keys.length;
  const expected = `a whole number from ${least} to the ${most} under ${heading}`;
  const rule = number(expected, (value) => Number.isInteger(value) && value >= least && value <= most);
  if (most < least) throw file.fault(heading, "is missing or empty, expected sections numbered from 0");
  const wanted = file.read(counter, rule.default(most));
  const indices = Array.from({ length: wanted }, (_, index) => String(index));
  for (const key of group.keys) {
    if (!indices.includes(key)) group.skip(key, `${counter} is ${wanted}, so soapy does not use it either.`);
  }
  return indices.map((index) => group.section(index));
}
