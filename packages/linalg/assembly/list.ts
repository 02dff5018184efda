import { bytes, temporaryVector } from "./matrix";

/** An array on the stack, for the steps that read better with indices than with addresses. It is only a pointer. */
@unmanaged
export class List<T> {
  get(index: i32): T {
    return load<T>(this.at(index));
  }

  set(index: i32, value: T): void {
    store<T>(this.at(index), value);
  }

  at(index: i32): usize {
    return changetype<usize>(this) + bytes<T>(index);
  }

  from(index: i32): List<T> {
    return changetype<List<T>>(this.at(index));
  }
}

/** Uninitialised. */
export function list<T>(length: i32): List<T> {
  return changetype<List<T>>(temporaryVector<T>(length));
}

/** The indices that put `values` in ascending order, by Shell's sort. */
export function ascendingOrder(values: List<f64>, length: i32): List<i32> {
  const order = list<i32>(length);
  for (let i = 0; i < length; i++) order.set(i, i);
  for (let gap = length; gap > 1;) {
    gap = gap < 8 ? 1 : (gap / 3) | 1;
    for (let i = gap; i < length; i++) {
      const index = order.get(i);
      let j = i;
      for (; j >= gap && values.get(order.get(j - gap)) > values.get(index); j -= gap) order.set(j, order.get(j - gap));
      order.set(j, index);
    }
  }
  return order;
}
