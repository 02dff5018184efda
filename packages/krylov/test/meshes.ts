// Linear triangles on a square, and a banded solver: the pencils of the shifted solvers' papers.

/** K and M on side² nodes, as lists of [row, column, value]. With `isClamped` the boundary's nodes are left out. */
export function assemble(side, width, { conductivity = () => 1, storage = 1, reaction = 0, isClamped = false }) {
  const inner = isClamped ? side - 2 : side;
  const indexOf = ([x, y]) => {
    const [i, j] = isClamped ? [x - 1, y - 1] : [x, y];
    return Math.min(i, j) < 0 || Math.max(i, j) >= inner ? -1 : j * inner + i;
  };
  const area = (width / (side - 1)) ** 2 / 2;
  // The right angle's corner comes first.
  const stiffness = [1, -0.5, -0.5, -0.5, 0.5, 0, -0.5, 0, 0.5];
  const [K, M] = [0, 1].map(() => ({ size: inner * inner, band: inner + 1, rows: [], columns: [], values: [] }));
  const add = (matrix, i, j, value) => (matrix.rows.push(i), matrix.columns.push(j), matrix.values.push(value));
  for (let y = 0; y + 1 < side; y++) {
    for (let x = 0; x + 1 < side; x++) {
      const coefficient = conductivity((x + 0.5) / (side - 1), (y + 0.5) / (side - 1));
      for (const corner of [
        [x + 1, y],
        [x, y + 1],
      ]) {
        const nodes = [corner, [x, y], [x + 1, y + 1]].map(indexOf);
        for (let at = 0; at < 9; at++) {
          const [i, j] = [nodes[Math.floor(at / 3)], nodes[at % 3]];
          if (i < 0 || j < 0) continue;
          const mass = (area * (i === j ? 2 : 1)) / 12;
          add(K, i, j, coefficient * stiffness[at] + reaction * mass);
          add(M, i, j, storage * mass);
        }
      }
    }
  }
  return [K, M];
}

export function sparseOperator({ size, rows, columns, values }) {
  const [i, j, entries] = [Int32Array.from(rows), Int32Array.from(columns), Float64Array.from(values)];
  const apply = (x, out) => {
    out.fill(0);
    for (let k = 0; k < entries.length; k++) out[i[k]] += entries[k] * x[j[k]];
  };
  return { rows: size, columns: size, apply };
}

/** (K + τ M)⁻¹ for symmetric K and M, by banded L D Lᵀ in complex numbers. It is a real operator if τ is real. */
export function bandedInverse(K, M, tau) {
  const { size, band } = K;
  // Entry (i, j) of the lower triangle is at i · band + band + j.
  const [re, im] = [0, 1].map(() => new Float64Array(size * (band + 1)));
  K.rows.forEach((i, k) => {
    if (K.columns[k] > i) return;
    re[i * band + band + K.columns[k]] += K.values[k] + tau.re * M.values[k];
    im[i * band + band + K.columns[k]] += tau.im * M.values[k];
  });
  const [inverseRe, inverseIm, uRe, uIm] = [0, 1, 2, 3].map(() => new Float64Array(size));
  for (let i = 0; i < size; i++) {
    const first = Math.max(i - band, 0);
    const row = i * band + band;
    for (let j = first; j <= i; j++) {
      let a = re[row + j];
      let b = im[row + j];
      for (let k = first, other = j * band + band; k < j; k++) {
        a -= uRe[k] * re[other + k] - uIm[k] * im[other + k];
        b -= uRe[k] * im[other + k] + uIm[k] * re[other + k];
      }
      uRe[j] = a;
      uIm[j] = b;
      if (j === i) [inverseRe[i], inverseIm[i]] = [a / (a * a + b * b), -b / (a * a + b * b)];
      re[row + j] = a * inverseRe[j] - b * inverseIm[j];
      im[row + j] = a * inverseIm[j] + b * inverseRe[j];
    }
  }
  const parts = tau.im === 0 ? 1 : 2;
  function apply(x, out) {
    for (let i = 0; i < size; i++) {
      let a = x[parts * i];
      let b = parts === 2 ? x[2 * i + 1] : 0;
      for (let k = Math.max(i - band, 0), row = i * band + band; k < i; k++) {
        a -= uRe[k] * re[row + k] - uIm[k] * im[row + k];
        b -= uRe[k] * im[row + k] + uIm[k] * re[row + k];
      }
      uRe[i] = a;
      uIm[i] = b;
    }
    for (let i = 0; i < size; i++) {
      const a = uRe[i];
      uRe[i] = a * inverseRe[i] - uIm[i] * inverseIm[i];
      uIm[i] = a * inverseIm[i] + uIm[i] * inverseRe[i];
    }
    for (let i = size - 1; i >= 0; i--) {
      const a = (out[parts * i] = uRe[i]);
      const b = uIm[i];
      if (parts === 2) out[2 * i + 1] = b;
      for (let k = Math.max(i - band, 0), row = i * band + band; k < i; k++) {
        uRe[k] -= a * re[row + k] - b * im[row + k];
        uIm[k] -= a * im[row + k] + b * re[row + k];
      }
    }
  }
  return { rows: parts * size, columns: parts * size, complex: parts === 2, apply };
}

export function systemsOf(K, M, shifts) {
  const made = new Map();
  const inverse = (tau) => {
    const key = `${tau.re} ${tau.im}`;
    if (!made.has(key)) made.set(key, bandedInverse(K, M, tau));
    return made.get(key);
  };
  return { K: sparseOperator(K), M: sparseOperator(M), shifts, inverse };
}

function franke(x, y) {
  const bump = (a, b, spread) => Math.exp(-((9 * x - a) ** 2 + (9 * y - b) ** 2) / spread);
  const slope = Math.exp(-((9 * x + 1) ** 2) / 49 - (9 * y + 1) / 10);
  return 0.75 * bump(2, 2, 4) + 0.75 * slope + 0.5 * bump(7, 3, 4) - 0.2 * bump(4, 7, 1);
}

/** An aquifer whose log conductivity is Franke's function with this mean and variance, pumped at its centre. */
export function aquifer(side, width, mean, variance, storage) {
  const samples = Array.from({ length: 2500 }, (_, i) =>
    franke(((i % 50) + 0.5) / 50, (Math.floor(i / 50) + 0.5) / 50),
  );
  const centre = samples.reduce((sum, value) => sum + value) / 2500;
  const spread = samples.reduce((sum, value) => sum + (value - centre) ** 2, 0) / 2500;
  const conductivity = (x, y) => Math.exp(mean + (franke(x, y) - centre) * Math.sqrt(variance / spread));
  const [K, M] = assemble(side, width, { conductivity, storage, isClamped: true });
  return { K, M, b: new Float64Array(K.size).with((K.size - 1) / 2, 1) };
}

/** Saibaba, Bakhos and Kitanidis (2013), §6.1. */
export function oscillatory(side, count) {
  const { K, M, b } = aquifer(side, 500, -11.02, 1.42, Math.exp(-11.52));
  const [low, high] = [(2 * Math.PI) / 600, (2 * Math.PI) / 3];
  const shifts = Array.from({ length: count }, (_, j) => ({ re: 0, im: low + ((high - low) * j) / (count - 1) }));
  const taus = [0, 1, 2, 3, 4].map((k) => ({ re: 0, im: low * (high / low) ** (k / 4) }));
  return { systems: systemsOf(K, M, shifts), b, taus };
}

/** The upper half of the Talbot contour of Bakhos, Saibaba and Kitanidis (2015), with 40 nodes, for one time. */
export function talbotNodes(time) {
  return Array.from({ length: 20 }, (_, k) => {
    const angle = ((k + 0.5) * Math.PI) / 20;
    return {
      re: (40 / time) * (-0.6122 + (0.5017 * angle) / Math.tan(0.6407 * angle)),
      im: (40 / time) * 0.2645 * angle,
    };
  });
}

/** λ⁻ˢ ≈ Σ wⱼ / (1 + σⱼ λ): Antil and Saibaba (2022), equation (7). */
export function sincQuadrature(side, s) {
  const step = 1 / Math.log(side);
  const [below, above] = [1 - s, s].map((share) => Math.ceil(Math.PI ** 2 / (4 * share * step ** 2)));
  const shifts = Array.from({ length: below + above + 1 }, (_, j) => Math.exp((below - j) * step));
  return { shifts, weights: shifts.map((shift) => ((step * Math.sin(Math.PI * s)) / Math.PI) * shift ** s) };
}
