import { type Binary, type Graph, isZero, type Scalar, type Unary } from "./scalars.js";

/** The slope of a function with this value at a. */
function slope(graph: Graph, name: Unary, a: Scalar, value: Scalar): Scalar {
  switch (name) {
    case "exp":
      return value;
    case "log":
      return graph.divide(graph.one, a);
    case "sqrt":
      return graph.divide(graph.constant(0.5), value);
    case "abs":
      return graph.unary("sign", a);
    case "sign":
      return graph.zero;
    case "sin":
      return graph.unary("cos", a);
    case "cos":
      return graph.negate(graph.unary("sin", a));
    case "tanh":
      return graph.subtract(graph.one, graph.multiply(value, value));
  }
}

function changeOfBinary(graph: Graph, name: Binary, node: Scalar, [da, db]: readonly Scalar[]): Scalar {
  const [a, b] = node.operands;
  switch (name) {
    case "add":
      return graph.add(da, db);
    case "subtract":
      return graph.subtract(da, db);
    case "multiply":
      return graph.dot([da, a], [b, db]);
    case "divide":
      return graph.divide(graph.subtract(da, graph.multiply(node, db)), b);
    case "pow": {
      const byBase = graph.multiply(b, graph.pow(a, graph.subtract(b, graph.one)));
      return graph.dot([byBase, graph.multiply(node, graph.unary("log", a))], [da, db]);
    }
  }
}

/** Differentiates nodes, given the derivative of everything that is not arithmetic. */
export function chainRule(graph: Graph, ofLeaf: (leaf: Scalar) => Scalar): (node: Scalar) => Scalar {
  const known = new Map<Scalar, Scalar>();
  const compute = (node: Scalar): Scalar => {
    const { operation, operands } = node;
    if (operation.kind === "select") return graph.select(operands[0], derive(operands[1]), derive(operands[2]));
    if (operation.kind !== "unary" && operation.kind !== "binary") return ofLeaf(node);
    const changes = operands.map(derive);
    if (changes.every(isZero)) return graph.zero;
    if (operation.kind === "binary") return changeOfBinary(graph, operation.name, node, changes);
    return graph.multiply(slope(graph, operation.name, operands[0], node), changes[0]);
  };
  const derive = (node: Scalar): Scalar => {
    let derivative = known.get(node);
    if (!derivative) known.set(node, (derivative = compute(node)));
    return derivative;
  };
  return derive;
}
