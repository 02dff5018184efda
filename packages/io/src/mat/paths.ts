// The parts of structs and cells are named as MATLAB indexes them: s.field, s(2).field, c{3}, c{2,1}.

/** The subscripts, from 1, of the element at a column-major index. A row needs only one. */
export function subscriptsOf(index: number, shape: readonly number[]): string {
  if (shape.length === 2 && shape[0] === 1) return String(index + 1);
  let rest = index;
  return shape
    .map((length) => {
      const subscript = (rest % length) + 1;
      rest = Math.floor(rest / length);
      return subscript;
    })
    .join(",");
}

/** A step into a cell or, with a field, into a struct. Its subscripts count from 0, and are at least two. */
export interface Step {
  readonly subscripts: readonly number[];
  readonly field?: string;
}

/** MATLAB's `namelengthmax`. */
const LONGEST_NAME = 63;
const NAME = String.raw`[A-Za-z]\w{0,${LONGEST_NAME - 1}}`;
const SUBSCRIPTS = String.raw`[1-9]\d*(?:,[1-9]\d*)*`;
const STEP = String.raw`\{(${SUBSCRIPTS})\}|(?:\((${SUBSCRIPTS})\))?\.(${NAME})`;
const PATH = new RegExp(`^${NAME}(?:${STEP})*$`);

/** The nearest name of a variable that is no part of a struct or a cell array. */
export function plainMatName(name: string): string {
  return name
    .replace(/\W/g, "_")
    .replace(/^(?![A-Za-z])/, "x")
    .slice(0, LONGEST_NAME);
}

/** The name itself if MATLAB can take it, and else the nearest that it can. */
export function matName(name: string): string {
  return PATH.test(name) ? name : plainMatName(name);
}

export function parsePath(path: string): { root: string; steps: Step[] } {
  const steps = Array.from(path.matchAll(new RegExp(STEP, "g")), ([, cell, element, field]) => {
    const subscripts = (cell ?? element ?? "1").split(",").map((subscript) => Number(subscript) - 1);
    return { subscripts: subscripts.length > 1 ? subscripts : [0, ...subscripts], field };
  });
  return { root: path.split(/\W/, 1)[0], steps };
}
