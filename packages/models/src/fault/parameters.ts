import { InputError } from "@ao/core";
import { concatenated } from "@ao/core/internal";
import { functionSpace } from "@ao/fem";
import { valuesAt } from "@ao/priors/internal";
import type { Fault, FaultFlow } from "./api.js";

type Value = Parameters<FaultFlow["parameters"]>[0];

/** A record's entry for each fault. It must name them all, and nothing else. */
export function byFault<T>(name: string, faults: readonly Fault[], record: Readonly<Record<string, T>>): T[] {
  const names = faults.map((fault) => fault.name);
  const unknown = Object.keys(record).find((key) => !names.includes(key));
  const missing = names.find((key) => !Object.hasOwn(record, key));
  if (unknown === undefined && missing === undefined) return names.map((key) => record[key]);
  const received = unknown === undefined ? `lacks ${JSON.stringify(missing)}` : `has ${JSON.stringify(unknown)}`;
  const expected = names.map((key) => JSON.stringify(key)).join(", ");
  throw new InputError(`${name} ${received}, expected an entry for each of the faults ${expected}.`);
}

const isRecord = (value: Value): value is Exclude<Value, number | ArrayLike<number> | CallableFunction> =>
  Object.prototype.toString.call(value) === "[object Object]";

export function faultParameters(faults: readonly Fault[], value: Value): Float64Array {
  const values = isRecord(value) ? byFault("value", faults, value) : faults.map(() => value);
  const parts = faults.map(({ name, mesh, size }, k) => {
    const { data } = functionSpace(mesh, "P1").points;
    const pointOf = (node: number) => data.slice(node * (data.length / size), (node + 1) * (data.length / size));
    return valuesAt(`The value on ${JSON.stringify(name)}`, values[k], { count: size, pointOf }, "finite");
  });
  return concatenated(parts);
}
