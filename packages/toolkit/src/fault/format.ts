import { describe } from "@ao/core/internal";
import { type Files, NamedFile } from "../problem/files.js";
import { keyError, type KeyPath, problemFormat } from "../problem/format.js";
import { meshFile } from "../problem/mesh.js";
import { type Quantity, toSI, type Unit } from "../problem/units.js";
import type { Conductivity, FaultField, FaultProblem, FlowPoint } from "./api.js";
import { checkDomain, checkFaultProblem } from "./check.js";
import { checkPressureUnits, isHead, readingsOfTable } from "./readings.js";
import { type FaultKeys, faultSchema } from "./schema.js";

const LEAST_FOR_NOISE = 3;

/** Without the keys that were not given. */
const given = <T extends object>(record: T): T =>
  Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined)) as T;

const optional = (quantity: Quantity | undefined, unit?: Unit): number | undefined => quantity && toSI(quantity, unit);

function checkUnits(keys: FaultKeys, column: Unit | undefined): void {
  const { data, boundaries, noise, units, conductivity, regions = [] } = keys;
  const readings: [KeyPath, Quantity][] = Array.isArray(data)
    ? data.map(({ pressure }, index) => [["data", index, "pressure"], pressure])
    : [[["data"], { value: 1, unit: column }]];
  const held = boundaries.flatMap(({ pressure }, index): [KeyPath, Quantity][] =>
    pressure ? [[["boundaries", index, "pressure"], pressure]] : [],
  );
  const errors: [KeyPath, Quantity][] = noise ? [[["noise"], noise]] : [];
  const unit = checkPressureUnits([...readings, ...held, ...errors], units?.pressure);
  const entries = [conductivity, ...regions.map((region) => region.conductivity)].flat(2);
  const speed = units?.speed ?? entries.find((entry) => entry.unit)?.unit;
  if (!unit || isHead(unit) || !speed) return;
  const both = `is in ${describe(speed.text)} but the pressures in ${describe(unit.text)}`;
  throw keyError(["conductivity"], `${both}, expected heads, or permeability over viscosity in m²/(Pa s)`);
}

function readFaultProblem(keys: FaultKeys, files: Files): FaultProblem {
  const { units = {} } = keys;
  const { length, pressure, speed } = units;
  const pointsOf = (points?: Quantity[][]) => points?.map((point) => point.map((value) => toSI(value, length)));
  const fieldOf = (field: FaultKeys["field"]): FaultField | undefined =>
    field && given({ ...field, range: optional(field.range, length) });
  const conductivityOf = (value: FaultKeys["conductivity"]): Conductivity =>
    Array.isArray(value) ? value.map((row) => row.map((entry) => toSI(entry, speed))) : toSI(value, speed);
  const placeOf = ({ name, x, y, z, radius }: Omit<NonNullable<FaultKeys["wells"]>[number], "rate">): FlowPoint =>
    given({ name, x: toSI(x, length), y: toSI(y, length), z: optional(z, length), radius: optional(radius, length) });

  const mesh = keys.mesh instanceof NamedFile ? meshFile(keys.mesh, files, length) : keys.mesh;
  const dimension = checkDomain(keys, mesh);
  const { readings, unit } = Array.isArray(keys.data)
    ? { readings: keys.data.map((each) => ({ ...placeOf(each), pressure: toSI(each.pressure, pressure) })) }
    : readingsOfTable(files.table(keys.data), dimension, units);
  checkUnits(keys, unit);
  if (!keys.noise && readings.length < LEAST_FOR_NOISE) {
    throw keyError(
      ["noise"],
      `is missing, expected it with fewer than ${LEAST_FOR_NOISE} readings, which cannot show it`,
    );
  }
  const problem = given({
    model: keys.model,
    outline: pointsOf(keys.outline),
    size: optional(keys.size, length),
    mesh,
    refine: keys.refine,
    element: keys.element,
    conductivity: conductivityOf(keys.conductivity),
    regions: keys.regions?.map(({ name, outline, conductivity }) =>
      given({ name, outline: pointsOf(outline), conductivity: conductivityOf(conductivity) }),
    ),
    faults: keys.faults.map(({ name, line, field }) => given({ name, line: pointsOf(line), field: fieldOf(field) })),
    field: fieldOf(keys.field),
    boundaries: keys.boundaries.map(({ name, line, ...known }) =>
      given({
        name,
        line: pointsOf(line),
        pressure: optional(known.pressure, pressure),
        flux: optional(known.flux, speed),
      }),
    ),
    source: optional(keys.source),
    wells: keys.wells?.map((well) => ({ ...placeOf(well), rate: toSI(well.rate, units.rate) })),
    data: readings,
    noise: optional(keys.noise, pressure),
  });
  checkFaultProblem(problem, dimension);
  return problem;
}

export const faultFormat = problemFormat(faultSchema, readFaultProblem);
