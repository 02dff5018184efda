import { parseProblem } from "@ao/toolkit";

// A fault cuts a strip in two. With κ = 10⁻⁴ m/s and t = 3·10⁶ s, the head falls by 10 m over 100 + 300 m of rock.
export const RESISTANCE = 3e6;
export const headAt = (x) => 20 - (x + (x > 40 ? 300 : 0)) / 40;
export const PLACES = [10, 30, 55, 90].flatMap((x) => [12, 38].map((y) => [x, y]));
export const TABLE = ["well,x,y,head (m)", ...PLACES.map(([x, y], i) => `P${i},${x},${y},${headAt(x)}`)].join("\n");

export const TEXT = `model: fault-transmissibility
outline: [[0, 0], [100, 0], [100, 50], [0, 50]]
size: 10
conductivity: 8.64 m/d
faults:
  - { name: Rift, line: [[40, 50], [40, 0]] }
boundaries:
  - { line: [[0, 0], [0, 50]], pressure: 20 }
  - { line: [[100, 0], [100, 50]], pressure: 10 }
data: heads.csv
noise: 0.001
`;

export const read = (text = TEXT, table = TABLE, files = {}) =>
  parseProblem(text, { name: "site.yaml", files: { "heads.csv": table, ...files } });
