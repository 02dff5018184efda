export const ARCSEC = Math.PI / 648_000;

/** A small valid system, with these sections replaced. */
export const systemWith = (sections = {}) => ({
  telescope: { diameter: 8 },
  atmosphere: { r0: 0.12, outerScale: 20, layers: [{ altitude: 0, fraction: 1 }] },
  sensors: [{ subapertures: 4, noiseArcsec: 0 }],
  ...sections,
});

export const rowsOf = ({ data, shape: [rows, columns] }) =>
  Array.from({ length: rows }, (_, row) => Array.from(data.subarray(row * columns, (row + 1) * columns)));

export const arrayOf = (rows) => ({ data: Float64Array.from(rows.flat()), shape: [rows.length, rows[0].length] });

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
