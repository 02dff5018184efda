import { InputError } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import { centerOfFirst, type Domain } from "../assembly/domain.js";
import { type View, viewOf } from "../assembly/view.js";
import type { Mesh } from "../mesh/api.js";
import { firstCall } from "../mesh/position.js";
import { basisOf, elementOf } from "../spaces/elements.js";
import { degreeOf, type Polynomial } from "../spaces/polynomials.js";
import type { Space } from "../spaces/space.js";
import { cached, range } from "../support.js";
import { shapeOfResult } from "./callbacks.js";
import { chainRule } from "./chain-rule.js";
import { checkShape, type Formula } from "./expression.js";
import { facetGeometry, type Geometry, geometryOf } from "./geometry.js";
import { Graph, type PositionFunction, type Scalar, type Slot, SMOOTH_DEGREE } from "./scalars.js";
import { collect, plain, ROLES, slotKey, type Sum, type Tensor, tensorOf } from "./terms.js";

/** A share of a slot, in terms of the reference cell: `factor` times the polynomial in `basis` for each node. */
export interface Pullback {
  readonly view: View;
  /** Which of a node's unknowns it takes. */
  readonly copy: number;
  readonly basis: readonly Polynomial[];
  readonly factor: Scalar;
}

const along = (slot: Slot, axis: number): Slot => ({ ...slot, derivative: [...slot.derivative, axis].sort() });

/** Writes expressions out as terms, for one domain and perhaps one side of it. */
export class Lowering {
  readonly coordinates: number;
  private readonly tensors = new Map<Formula, Tensor>();
  private readonly sides = new Map<number, Lowering>();
  private readonly slopes = new Map<number, (node: Scalar) => Scalar>();
  private readonly geometries = new Map<View, Geometry>();
  private readonly pullbacks = new Map<string, Pullback[]>();
  private readonly shapes = new Map<PositionFunction, number[]>();

  constructor(
    readonly domain: Domain,
    readonly graph = new Graph(),
    readonly side?: number,
  ) {
    this.coordinates = domain.mesh.points.shape[1];
  }

  tensor(formula: Formula): Tensor {
    return cached(this.tensors, formula, () => formula.lower(this));
  }

  /** The value of a scalar that holds no trial or test function. */
  scalar(name: string, tensor: Tensor): Scalar {
    checkShape(name, tensor.shape, []);
    return plain(this.graph, name, tensor.entries[0]);
  }

  onSide(side: number): Lowering {
    if (this.domain.kind !== "interface") {
      throw new InputError("side, jump or average is used off an interface, expected it only under onInterface.");
    }
    return cached(this.sides, side, () => new Lowering(this.domain, this.graph, side));
  }

  /** The cells of a mesh from which `name` is taken. What can jump needs a side wherever there are two. */
  view(mesh: Mesh, side: number | undefined, name: string, continuous: boolean): View {
    const view = viewOf(this.domain, mesh, side);
    const twoSided = this.domain.kind === "interface" && mesh.dimension > this.domain.dimension;
    if (!continuous && (view.ambiguous || (twoSided && side === undefined))) {
      throw new InputError(`${name} has two values on an interface, expected side, jump or average under onInterface.`);
    }
    return view;
  }

  /** The length, area or volume of each item of the domain. */
  measure(): Scalar {
    const [view] = this.domain.sides;
    return this.domain.kind === "cells" ? this.geometry(view).volume : facetGeometry(this.graph, view).size;
  }

  normal(): Scalar[] {
    if (this.domain.kind !== "cells") return facetGeometry(this.graph, this.domain.sides[0]).normal;
    throw new InputError("normal is used inside cells, expected it only on a boundary or an interface.");
  }

  position(): Scalar[] {
    const [view] = this.domain.sides;
    const basis = basisOf(elementOf("P1", view.mesh.dimension), 0, []);
    return this.geometry(view).corners.map((corners, axis) =>
      this.graph.node("", { kind: "position", axis }, [this.combination(view, basis, corners)], 1),
    );
  }

  call(callback: PositionFunction): Tensor {
    const { graph } = this;
    const shape = cached(this.shapes, callback, () => {
      const x = centerOfFirst(this.domain);
      return shapeOfResult(firstCall("A function of position", callback, x), x);
    });
    const key = String(graph.identify(callback));
    const call = graph.node(key, { kind: "call", callback, shape }, this.position(), SMOOTH_DEGREE);
    const result = (index: number) => graph.node(String(index), { kind: "result", index }, [call], SMOOTH_DEGREE);
    return tensorOf(shape, range(sizeOf(shape)).map(result));
  }

  /** The slot of each component of a function of this space. */
  slots(space: Space): Slot[] {
    return range(sizeOf(space.shape)).map((component) => ({ space, side: this.side, component, derivative: [] }));
  }

  /** A slot of the field that has these unknowns. */
  field(slot: Slot, values: Float64Array): Scalar {
    const { graph } = this;
    const { numbering, copies } = slot.space;
    const { cellNodes: table, width, signs } = numbering;
    const shares = this.pullBack(slot).map(({ view, copy, basis, factor }) => {
      const unknowns = range(width).map((column) => {
        const unknown = graph.lookup({ view, values, stride: copies, offset: copy, nodes: { table, width, column } });
        if (!signs) return unknown;
        return graph.multiply(unknown, graph.lookup({ view, values: signs, stride: width, offset: column }));
      });
      return graph.multiply(factor, this.combination(view, basis, unknowns));
    });
    const value = graph.sum(shares);
    const key = `${graph.identify(values)} ${slotKey(graph, slot)}`;
    return graph.node(key, { kind: "field", slot, values }, [value], value.degree);
  }

  /** A slot as a sum over the reference cell's components and axes, by the Piola map and the chain rule. */
  pullBack(slot: Slot): Pullback[] {
    const { graph } = this;
    return cached(this.pullbacks, slotKey(graph, slot), () => {
      const { space, component, derivative } = slot;
      const { family, mesh, element } = space;
      const name = derivative.length > 0 ? `A derivative of a ${family} function` : `A ${family} function`;
      const view = this.view(mesh, slot.side, name, element.kind === "continuous" && derivative.length === 0);
      const { jacobian, inverse, determinant } = this.geometry(view);
      const piola = element.kind === "flux";
      const factors = piola ? jacobian[component].map((entry) => graph.divide(entry, determinant)) : [graph.one];
      let shares = factors.map((factor, part) => ({ part, axes: [] as number[], factor }));
      for (const axis of derivative) {
        shares = shares.flatMap(({ part, axes, factor }) =>
          inverse.map((row, k) => ({ part, axes: [...axes, k], factor: graph.multiply(factor, row[axis]) })),
        );
      }
      const copy = piola ? 0 : component;
      return shares.map(({ part, axes, factor }) => ({ view, copy, basis: basisOf(element, part, axes), factor }));
    });
  }

  /** A polynomial's value at each scattered point. */
  polynomial(view: View, polynomial: Polynomial): Scalar {
    const { graph } = this;
    const coordinate = (corner: number) =>
      graph.node(`${graph.identify(view)} ${corner}`, { kind: "barycentric", view, corner }, [], 1);
    const terms = polynomial.map(({ weight, factors }) =>
      factors.reduce((term, corner) => graph.multiply(term, coordinate(corner)), graph.constant(weight)),
    );
    return graph.sum(terms);
  }

  /** The derivative along a coordinate, by the product rule. */
  differentiate(sum: Sum, axis: number): Sum {
    const derive = cached(this.slopes, axis, () => chainRule(this.graph, (leaf) => this.slopeOfLeaf(leaf, axis)));
    const terms = sum.flatMap((term) => [
      { ...term, factor: derive(term.factor) },
      ...ROLES.flatMap((role) => (term[role] ? [{ ...term, [role]: along(term[role], axis) }] : [])),
    ]);
    return collect(this.graph, terms);
  }

  private slopeOfLeaf({ operation }: Scalar, axis: number): Scalar {
    const { graph } = this;
    if (operation.kind === "field") return this.field(along(operation.slot, axis), operation.values);
    if (operation.kind === "result") {
      throw new InputError(
        "A function of position is differentiated, expected a field from interpolate or an expression in position.",
      );
    }
    if (operation.kind !== "position") return graph.zero;
    if (this.domain.mesh.dimension === this.coordinates) return operation.axis === axis ? graph.one : graph.zero;
    const { jacobian, inverse } = this.geometry(this.domain.sides[this.side ?? 0]);
    return graph.sum(inverse.map((row, k) => graph.multiply(jacobian[operation.axis][k], row[axis])));
  }

  private geometry(view: View): Geometry {
    return cached(this.geometries, view, () => geometryOf(this.graph, view));
  }

  private combination(view: View, basis: readonly Polynomial[], weights: readonly Scalar[]): Scalar {
    const { graph } = this;
    if (this.domain.scattered) {
      return graph.sum(basis.map((polynomial, i) => graph.multiply(weights[i], this.polynomial(view, polynomial))));
    }
    const key = `${graph.identify(view)} ${graph.identify(basis)}`;
    return graph.node(key, { kind: "combination", view, basis }, weights, degreeOf(basis));
  }
}
