// Approximate minimum degree (Amestoy, Davis and Duff, 1996), on the quotient graph: an eliminated vertex becomes an
// element, which stands for the clique of the variables in its list. A variable lists its elements, then its variables.
import { denseDegree, type Graph } from "./graph.js";

// A vertex's fields, side by side so that a visit touches one cache line.
const START = 0;
const LENGTH = 1;
const ELEMENTS = 2;
/** How many vertices a variable stands for: negative while it is in the pivot's element, 0 once it is gone. */
const WEIGHT = 3;
/** A variable's approximate external degree, or an element's total weight. */
const DEGREE = 4;
/** For an element: 0 once absorbed, else the stamp plus its weight outside the pivot's element. */
const MARK = 5;
const NEXT = 6;
const PREVIOUS = 7;
/** Vertex v is known by v << SHIFT, the place of its fields. */
const SHIFT = 3;
const NONE = -1;
const SCORE_RESOLUTION = 8;

class QuotientGraph {
  readonly order: Int32Array;
  ordered = 0;
  private readonly vertices: Int32Array;
  private lists: Int32Array;
  private used: number;
  /** The first variable of each score's doubly linked list. */
  private readonly heads: Int32Array;
  private readonly buckets: Int32Array;
  /** Each variable's place in a ring of the vertices that it stands for. */
  private readonly ring: Int32Array;
  /** Vertices from here on are never pivots. */
  private readonly halo: number;
  private lowest = 0;
  private stamp = 2;
  private largestElement = 0;
  private weightLeft: number;

  constructor({ starts, neighbours }: Graph, count: number) {
    const size = starts.length - 1;
    const vertices = (this.vertices = new Int32Array(size << SHIFT));
    const lists = (this.lists = new Int32Array(Math.ceil(1.5 * neighbours.length) + 2 * size));
    for (let at = 0; at < neighbours.length; at++) lists[at] = neighbours[at] << SHIFT;
    this.used = neighbours.length;
    this.order = new Int32Array(count);
    this.heads = new Int32Array(size + 16 * SCORE_RESOLUTION).fill(NONE);
    this.buckets = new Int32Array(Math.min(4096, 2 ** Math.ceil(Math.log2(size + 1)))).fill(NONE);
    this.ring = new Int32Array(size);
    this.halo = count << SHIFT;
    this.weightLeft = size;
    const dense = denseDegree(size);
    for (let i = 0, last = count; i < size; i++) {
      const v = i << SHIFT;
      const degree = starts[i + 1] - starts[i];
      this.ring[i] = i;
      if (degree > dense && i < count) {
        this.order[--last] = i;
        continue;
      }
      vertices[v + START] = starts[i];
      vertices[v + LENGTH] = vertices[v + DEGREE] = degree;
      vertices[v + WEIGHT] = vertices[v + MARK] = 1;
      this.link(v, this.score(degree, 0, 1));
    }
  }

  /** Eliminates a variable of the lowest score. Returns false if none is left. */
  step(): boolean {
    const { heads, vertices } = this;
    while (this.lowest < heads.length && heads[this.lowest] === NONE) this.lowest++;
    if (this.lowest === heads.length) return false;
    const pivot = heads[this.lowest];
    this.unlink(pivot);
    this.emit(pivot);
    this.formElement(pivot);
    const first = vertices[pivot + START];
    const end = first + vertices[pivot + LENGTH];
    this.measureElements(first, end);
    for (let at = first; at < end; at++) this.updateVariable(this.lists[at], pivot);
    this.advanceStamp(this.largestElement + 1);
    this.mergeTwins(first, end);
    this.finishElement(pivot, first, end);
    return true;
  }

  /**
   * The fill for each vertex eliminated, given that `inClique` of the neighbours are already joined (Rothberg and
   * Eisenstat, 1998), plus the degree. On meshes this beats the degree alone. The root keeps the scores few.
   */
  private score(degree: number, inClique: number, weight: number): number {
    const fill = (degree * (degree - 1) - inClique * (inClique - 1)) / 2;
    return Math.min(
      this.heads.length - 1,
      Math.floor(SCORE_RESOLUTION * Math.sqrt(Math.max(0, fill / weight + degree))),
    );
  }

  /** The head of a list has the complement of its score as PREVIOUS. */
  private link(v: number, score: number): void {
    if (v >= this.halo) return;
    const next = this.heads[score];
    this.vertices[v + NEXT] = next;
    this.vertices[v + PREVIOUS] = ~score;
    if (next !== NONE) this.vertices[next + PREVIOUS] = v;
    this.heads[score] = v;
    if (score < this.lowest) this.lowest = score;
  }

  private unlink(v: number): void {
    if (v >= this.halo) return;
    const next = this.vertices[v + NEXT];
    const previous = this.vertices[v + PREVIOUS];
    if (next !== NONE) this.vertices[next + PREVIOUS] = previous;
    if (previous < 0) this.heads[~previous] = next;
    else this.vertices[previous + NEXT] = next;
  }

  /** Puts a variable's vertices next in the order. */
  private emit(v: number): void {
    let i = v >> SHIFT;
    do {
      this.order[this.ordered++] = i;
      this.weightLeft--;
      i = this.ring[i];
    } while (i !== v >> SHIFT);
    this.vertices[v + WEIGHT] = 0;
  }

  private advanceStamp(step: number): void {
    this.stamp += step;
    if (this.stamp < 2 ** 29) return;
    for (let v = 0; v < this.vertices.length; v += 1 << SHIFT)
      if (this.vertices[v + MARK] !== 0) this.vertices[v + MARK] = 1;
    this.stamp = 2;
  }

  /** Copies the lists that are still in use to a new array. */
  private compact(): void {
    const { vertices, lists } = this;
    let live = 0;
    for (let v = 0; v < vertices.length; v += 1 << SHIFT) if (vertices[v + MARK] !== 0) live += vertices[v + LENGTH];
    const fresh = (this.lists = new Int32Array(2 * live + 2 * this.ring.length));
    let to = 0;
    for (let v = 0; v < vertices.length; v += 1 << SHIFT) {
      if (vertices[v + MARK] === 0) continue;
      const start = vertices[v + START];
      vertices[v + START] = to;
      for (let k = 0; k < vertices[v + LENGTH]; k++) fresh[to++] = lists[start + k];
    }
    this.used = to;
  }

  /** Lists the variables that the pivot reaches, and absorbs the elements through which it does. */
  private formElement(pivot: number): void {
    if (this.used + this.weightLeft > this.lists.length) this.compact();
    const { vertices, lists } = this;
    const start = vertices[pivot + START];
    const elementsEnd = start + vertices[pivot + ELEMENTS];
    // With no elements, the new list is no longer than the old and can take its place.
    const first = elementsEnd === start ? start : this.used;
    let to = first;
    let weight = 0;
    for (let source = start; source <= elementsEnd; source++) {
      const owner = source < elementsEnd ? lists[source] : pivot;
      if (vertices[owner + MARK] === 0) continue;
      const end = vertices[owner + START] + vertices[owner + LENGTH];
      for (let at = owner === pivot ? elementsEnd : vertices[owner + START]; at < end; at++) {
        const v = lists[at];
        const own = vertices[v + WEIGHT];
        if (own <= 0) continue;
        weight += own;
        vertices[v + WEIGHT] = -own;
        lists[to++] = v;
        this.unlink(v);
      }
      if (owner !== pivot) vertices[owner + MARK] = 0;
    }
    if (elementsEnd > start) this.used = to;
    vertices[pivot + START] = first;
    vertices[pivot + LENGTH] = to - first;
    vertices[pivot + DEGREE] = weight;
    if (weight > this.largestElement) this.largestElement = weight;
  }

  /** Marks each element that meets the pivot's with its weight outside it (their Algorithm 2). */
  private measureElements(first: number, end: number): void {
    const { vertices, lists, stamp } = this;
    for (let at = first; at < end; at++) {
      const v = lists[at];
      const negatedWeight = vertices[v + WEIGHT];
      for (let k = vertices[v + START], last = k + vertices[v + ELEMENTS]; k < last; k++) {
        const e = lists[k];
        const mark = vertices[e + MARK];
        if (mark >= stamp) vertices[e + MARK] = mark + negatedWeight;
        else if (mark !== 0) vertices[e + MARK] = stamp + vertices[e + DEGREE] + negatedWeight;
      }
    }
  }

  /** Prunes a variable's list, adds the pivot to it, bounds its degree outside the pivot's element, and hashes it. */
  private updateVariable(v: number, pivot: number): void {
    const { vertices, lists, stamp } = this;
    const start = vertices[v + START];
    const elementsEnd = start + vertices[v + ELEMENTS];
    let to = start;
    let degree = 0;
    let hash = 0;
    for (let at = start; at < elementsEnd; at++) {
      const e = lists[at];
      const outside = vertices[e + MARK] - stamp;
      if (outside > 0) {
        degree += outside;
        hash = (hash + e) | 0;
        lists[to++] = e;
      } else {
        vertices[e + MARK] = 0;
      }
    }
    const firstVariable = to;
    for (let at = elementsEnd, end = start + vertices[v + LENGTH]; at < end; at++) {
      const u = lists[at];
      if (vertices[u + WEIGHT] <= 0) continue;
      degree += vertices[u + WEIGHT];
      hash = (hash + u) | 0;
      lists[to++] = u;
    }
    if (to === start && v < this.halo) {
      // It has no neighbour that the pivot lacks, so it goes with the pivot.
      vertices[pivot + DEGREE] += vertices[v + WEIGHT];
      vertices[v + MARK] = 0;
      this.emit(v);
      return;
    }
    // There is room, since the pivot or an element that it absorbed has left the list.
    lists[to] = lists[firstVariable];
    lists[firstVariable] = lists[start];
    lists[start] = pivot;
    vertices[v + ELEMENTS] = firstVariable - start + 1;
    vertices[v + LENGTH] = to - start + 1;
    if (degree < vertices[v + DEGREE]) vertices[v + DEGREE] = degree;
    if (v >= this.halo) return;
    // The links are free while it is in no score's list.
    const bucket = (hash >> SHIFT) & (this.buckets.length - 1);
    vertices[v + NEXT] = this.buckets[bucket];
    vertices[v + PREVIOUS] = bucket;
    this.buckets[bucket] = v;
  }

  /** Merges variables of the pivot's element that have equal lists. */
  private mergeTwins(first: number, end: number): void {
    const { vertices, lists, buckets } = this;
    for (let at = first; at < end; at++) {
      if (vertices[lists[at] + WEIGHT] === 0 || lists[at] >= this.halo) continue;
      const bucket = vertices[lists[at] + PREVIOUS];
      for (let v = buckets[bucket]; v !== NONE && vertices[v + NEXT] !== NONE; v = vertices[v + NEXT]) {
        if (vertices[v + WEIGHT] !== 0) this.absorbTwins(v);
      }
      buckets[bucket] = NONE;
    }
  }

  private absorbTwins(v: number): void {
    const { vertices, lists, ring, stamp } = this;
    const length = vertices[v + LENGTH];
    for (let k = 1; k < length; k++) vertices[lists[vertices[v + START] + k] + MARK] = stamp;
    for (let u = vertices[v + NEXT]; u !== NONE; u = vertices[u + NEXT]) {
      if (vertices[u + WEIGHT] === 0 || vertices[u + LENGTH] !== length) continue;
      let k = 1;
      while (k < length && vertices[lists[vertices[u + START] + k] + MARK] === stamp) k++;
      if (k < length) continue;
      vertices[v + WEIGHT] += vertices[u + WEIGHT];
      vertices[u + WEIGHT] = vertices[u + MARK] = 0;
      const after = ring[v >> SHIFT];
      ring[v >> SHIFT] = ring[u >> SHIFT];
      ring[u >> SHIFT] = after;
    }
    this.advanceStamp(1);
  }

  /** Gives the element's variables their new degrees (their equation 4), and drops those that are gone. */
  private finishElement(pivot: number, first: number, end: number): void {
    const { vertices, lists } = this;
    const clique = vertices[pivot + DEGREE];
    let to = first;
    for (let at = first; at < end; at++) {
      const v = lists[at];
      const weight = 0 - vertices[v + WEIGHT];
      if (weight === 0) continue;
      const degree = Math.min(vertices[v + DEGREE] + clique, this.weightLeft) - weight;
      vertices[v + WEIGHT] = weight;
      vertices[v + DEGREE] = degree;
      this.link(v, this.score(degree, clique - weight, weight));
      lists[to++] = v;
    }
    vertices[pivot + LENGTH] = to - first;
    vertices[pivot + MARK] = 1;
  }
}

/** An elimination order of the first `count` vertices. The others count as neighbours that are eliminated later. */
export function minimumDegree(graph: Graph, count = graph.starts.length - 1): Int32Array {
  const quotient = new QuotientGraph(graph, count);
  while (quotient.step());
  return quotient.order;
}
