/** A binary heap of the integers below its size, least key first, whose keys can be changed. */
export class Heap {
  length = 0;
  /** Set an item's key, then call `update`. */
  readonly keys: Float64Array;
  readonly #items: Int32Array;
  readonly #places: Int32Array;

  constructor(size: number) {
    this.keys = new Float64Array(size);
    this.#items = new Int32Array(size);
    this.#places = new Int32Array(size).fill(-1);
  }

  get first(): number {
    return this.#items[0];
  }

  has(item: number): boolean {
    return this.#places[item] >= 0;
  }

  /** Adds an item, or moves it to suit its key. */
  update(item: number): void {
    this.#settle(item, this.has(item) ? this.#places[item] : this.length++);
  }

  remove(item: number): void {
    if (!this.has(item)) return;
    const last = this.#items[--this.length];
    if (last !== item) this.#settle(last, this.#places[item]);
    this.#places[item] = -1;
  }

  clear(): void {
    while (this.length > 0) this.#places[this.#items[--this.length]] = -1;
  }

  #settle(item: number, place: number): void {
    const { keys, length } = this;
    const items = this.#items;
    const places = this.#places;
    const key = keys[item];
    // Among equal keys, the newest goes first.
    for (; place > 0 && keys[items[(place - 1) >> 1]] >= key; place = (place - 1) >> 1) {
      items[place] = items[(place - 1) >> 1];
      places[items[place]] = place;
    }
    for (let child = 2 * place + 1; child < length; place = child, child = 2 * place + 1) {
      if (child + 1 < length && keys[items[child + 1]] < keys[items[child]]) child++;
      if (keys[items[child]] >= key) break;
      items[place] = items[child];
      places[items[place]] = place;
    }
    items[place] = item;
    places[item] = place;
  }
}
