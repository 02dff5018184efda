import { type FloatArray, fromDense } from "@ao/core";
import { checkOptions, lazy } from "@ao/core/internal";
import { analyze, combine, ldl } from "@ao/sparse";
import type { Aquifer, AquiferOptions } from "../aquifer/api.js";
import { type DiscreteAquifer, discretize } from "../aquifer/discretize.js";
import type { ResponseModel, Responses, Source } from "./api.js";

/** The model whose data are weighted sums of an aquifer's responses. */
export function responseModel(
  given: Aquifer | DiscreteAquifer,
  { dataCount, shifts, blocks }: Responses,
  options: AquiferOptions = {},
): ResponseModel {
  checkOptions(options, ["solver", "threads"]);
  const aquifer = "assembly" in Object(given) ? (given as DiscreteAquifer) : discretize(given as Aquifer);
  const { layout, parameterCount, free, wells } = aquifer;
  const { cellUnknowns, width } = aquifer.assembly;
  const { cells } = aquifer.space.mesh;
  const analysis = analyze(aquifer.matrices(new Float64Array(parameterCount)).K);
  return {
    layout,
    parameterCount,
    dataCount,
    solver: "direct",
    solve(m) {
      const { K, M } = aquifer.matrices(m);
      const coefficients = aquifer.properties.map((property) => property.onCells(m));
      const factors = shifts.map((shift) => lazy(() => ldl(combine([1, K], [shift, M]), { analysis, threads: 1 })));
      const solved = shifts.map(() => new Map<Source, FloatArray>());
      const response = (source: Source, j: number): FloatArray => {
        let x = solved[j].get(source);
        if (x) return x;
        const b = typeof source === "number" ? aquifer.well(source) : new Float64Array(free.length);
        if (typeof source !== "number") M.apply(aquifer.restrict(source.initialHead), b);
        const load = new Float64Array(2 * b.length);
        b.forEach((value, i) => (load[2 * i] = value));
        solved[j].set(source, (x = factors[j]().solve(load)));
        return x;
      };
      const data = new Float64Array(dataCount);
      for (const { source, receiver, shifts: used, rows, weights } of blocks) {
        used.forEach((j, k) => {
          const x = response(source, j);
          const { indices, values } = wells[receiver];
          const [re, im] = [0, 1].map((part) => indices.reduce((sum, i, at) => sum + values[at] * x[2 * i + part], 0));
          rows.forEach((row, r) => {
            const at = 2 * (r * used.length + k);
            data[row] += weights[at] * re - weights[at + 1] * im;
          });
        });
      }
      const matrix = lazy(() => {
        const J = new Float64Array(dataCount * parameterCount);
        for (const { source, receiver, shifts: used, rows, weights } of blocks) {
          const head = typeof source === "number" ? undefined : aquifer.restrict(source.initialHead);
          used.forEach((j, k) => {
            const [phi, psi] = [response(source, j), response(receiver, j)];
            const rate = new Float64Array(2 * parameterCount);
            aquifer.properties.forEach(({ block, part, matrices: { entries, stride, measures } }, p) => {
              if (!block) return;
              const { re: sr, im: si } = part === "M" ? shifts[j] : { re: 1, im: 0 };
              for (let cell = 0; cell < measures.length; cell++) {
                let re = 0;
                let im = 0;
                for (let b = 0; b < width; b++) {
                  const v = cellUnknowns[cell * width + b];
                  if (v < 0) continue;
                  const xr = sr * phi[2 * v] - si * phi[2 * v + 1] - (head && part === "M" ? head[v] : 0);
                  const xi = sr * phi[2 * v + 1] + si * phi[2 * v];
                  for (let a = 0; a < width; a++) {
                    const u = cellUnknowns[cell * width + a];
                    if (u < 0) continue;
                    re += entries[cell * stride + b * width + a] * (xr * psi[2 * u] - xi * psi[2 * u + 1]);
                    im += entries[cell * stride + b * width + a] * (xr * psi[2 * u + 1] + xi * psi[2 * u]);
                  }
                }
                const corners = cells.shape[1];
                const factor = (coefficients[p][cell] * measures[cell]) / corners;
                for (let a = 0; a < corners; a++) {
                  const at = 2 * (block.start + (block.count === 1 ? 0 : cells.data[cell * corners + a]));
                  rate[at] -= factor * re;
                  rate[at + 1] -= factor * im;
                }
              }
            });
            rows.forEach((row, r) => {
              const at = 2 * (r * used.length + k);
              for (let p = 0; p < parameterCount; p++) {
                J[row * parameterCount + p] += weights[at] * rate[2 * p] - weights[at + 1] * rate[2 * p + 1];
              }
            });
          });
        }
        return { data: J, shape: [dataCount, parameterCount] };
      });
      return {
        data,
        jacobian: {
          rows: dataCount,
          columns: parameterCount,
          apply: (x, out) => fromDense(matrix()).apply(x, out),
          applyAdjoint: (y, out) => fromDense(matrix()).applyAdjoint(y, out),
        },
        jacobianMatrix: () => ({ ...matrix(), data: matrix().data.slice() }),
        field(source, weights) {
          const sum = new Float64Array(free.length);
          shifts.forEach((_, j) => {
            const x = response(source, j);
            for (let i = 0; i < sum.length; i++) sum[i] += weights[2 * j] * x[2 * i] - weights[2 * j + 1] * x[2 * i + 1];
          });
          return aquifer.extend(sum);
        },
      };
    },
  };
}
