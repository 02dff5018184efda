// The parts of a file's schema. Each message is the "expected" half of an error; check.ts adds where, and what was found.
import * as z from "zod";

/** What messages call each section. */
const titles = new WeakMap<object, string>();

export const number = (expected: string, test: (value: number) => boolean = () => true) =>
  z.number(expected).refine(test, expected);
export const positive = (unit: string) => number(`a positive number of ${unit}`, (value) => value > 0);
export const notNegative = (unit: string) => number(`a number of ${unit}, 0 or more`, (value) => value >= 0);
export const count = (most: number) =>
  number(`a whole number from 1 to ${most}`, (value) => Number.isInteger(value) && value >= 1 && value <= most);
export const choice = <const T extends readonly string[]>(names: T) => z.enum(names, `one of ${names.join(", ")}`);
export const list = <T extends z.ZodType>(item: T, noun: string) =>
  z.array(item, `a list of at least one ${noun}`).min(1);
export const version = z.literal(1, "1, the newest format that this release reads").optional();

/** One of several forms. A fault inside a value is reported for the form that has its type. */
export const either = <const T extends readonly z.ZodType[]>(forms: T, expected: string) => z.union(forms, expected);

/** A mapping with these keys and no others. */
export function section<Shape extends z.ZodRawShape>(title: string, shape: Shape) {
  const keys = Object.keys(shape);
  const schema = z.strictObject(shape, {
    // check.ts picks its advice from the list of known keys.
    error: ({ code }) =>
      code === "unrecognized_keys"
        ? keys.join()
        : `a section with the ${keys.length > 1 ? "keys" : "key"} ${keys.join(", ")}`,
  });
  titles.set(schema, title);
  return schema;
}

function partsOf(schema: z.core.$ZodType): readonly z.core.$ZodType[] {
  if (schema instanceof z.ZodObject) return Object.values<z.core.$ZodType>(schema.shape);
  if (schema instanceof z.ZodUnion) return schema.options;
  if (schema instanceof z.ZodPipe) return [schema.in, schema.out];
  return schema instanceof z.ZodArray || schema instanceof z.ZodOptional ? [schema.unwrap()] : [];
}

/** The sections of a schema that have a key, to tell where a wrongly indented one belongs. */
export function homesOf(schema: z.core.$ZodType, key: string): string[] {
  const title = schema instanceof z.ZodObject && Object.hasOwn(schema.shape, key) ? titles.get(schema) : undefined;
  return [...new Set([...partsOf(schema).flatMap((part) => homesOf(part, key)), ...(title ? [title] : [])])];
}
