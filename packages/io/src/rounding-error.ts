import { InputError } from "@ao/core";

/** A file holds an integer that its float64 would round. Reading it with `exact: false` allows that. */
export class RoundingError extends InputError {}
