// What the other programs' values may be. Each message is the "expected" half of an error.
import * as z from "zod";
import { number } from "../document/index.js";

export const flag = z.preprocess(
  (value) => (value === 0 || value === 1 ? value === 1 : value),
  z.boolean("True or False"),
);
export const name = z.string("a name");
export const degrees = number("a number of degrees");
export const arcseconds = number("a number of arcseconds within ±3600", (value) => Math.abs(value) <= 3600);
export const metres = number("a number of metres");
export const zenithAngle = number("a number of degrees from 0 to below 90", (value) => value >= 0 && value < 90);
export const share = number("a number, 0 or more", (value) => value >= 0);
export const wavelength = number("metres from 1e-7 to 1e-3, such as 500e-9", (value) => value >= 1e-7 && value <= 1e-3);

/** A list, for which one value may stand. */
export const several = <T>(item: z.ZodType<T>) =>
  z.preprocess((value, context) => {
    if (value === undefined || Array.isArray(value)) return value;
    // Its fault is reported as its own, and not as that of an entry.
    const fault = item.safeParse(value).error?.issues[0];
    if (fault) context.addIssue({ code: "custom", message: fault.message, continue: false });
    return [value];
  }, z.array(item, "a list of at least one value").min(1));

/** A list with one value for each of some things. */
export const oneEach = <T>(item: z.ZodType<T>, length: number, things: string) =>
  several(item).refine((list) => list.length === length, `a list of ${length}, one for each of the ${things}`);

/** The same, where one value may stand for all. */
export const oneOrEach = <T>(item: z.ZodType<T>, length: number, things: string) =>
  several(item)
    .refine((list) => [1, length].includes(list.length), `one value, or one for each of the ${length} ${things}`)
    .transform((list) => Array.from({ length }, (_, index) => list[index % list.length]));

/** n rows of n zeros and ones. */
export const map = (n: number) =>
  z
    .array(
      z
        .array(
          z.preprocess((value) => (typeof value === "boolean" ? Number(value) : value), z.literal([0, 1], "0 or 1")),
          `a row of ${n} values`,
        )
        .length(n),
      `${n} rows of 0 and 1`,
    )
    .length(n)
    .refine((rows) => rows.some((row) => row.includes(1)), "at least one 1 among them");

export const pair = (item: z.ZodType<number>) => z.array(item, "a pair [x, y]").length(2);
export const direction = pair(arcseconds);
