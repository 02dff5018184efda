import { accumulate } from "@ao/sparse/internal";

export function range(length: number): number[] {
  const list: number[] = [];
  for (let i = 0; i < length; i++) list.push(i);
  return list;
}

interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The value kept under a key, which is made the first time. */
export function cached<K, V>(store: Store<K, V>, key: K, make: () => NoInfer<V>): V {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = make()));
  return value;
}

/** Ten digits tell survey coordinates apart to the millimetre. */
export const formatPoint = (point: ArrayLike<number>): string =>
  `(${Array.from(point, (x) => Number(x.toPrecision(10))).join(", ")})`;

/** Where each number below `count` is found in a list: from `starts[i]` up to `starts[i + 1]` of `places`. */
export function occurrences(list: Int32Array, count: number): [starts: Int32Array, places: Int32Array] {
  const starts = new Int32Array(count + 2);
  for (let k = 0; k < list.length; k++) starts[list[k] + 2]++;
  accumulate(starts);
  const places = new Int32Array(list.length);
  for (let k = 0; k < list.length; k++) places[starts[list[k] + 1]++] = k;
  return [starts, places];
}
