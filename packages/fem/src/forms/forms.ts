import { type FloatArray, InputError } from "@ao/core";
import { checkFunction, checkOptions, checkVector, describe, lazy } from "@ao/core/internal";
import { type Integrand, matrixAssembler, scalarAssembler, vectorAssembler } from "../assembly/assemblers.js";
import { domainOf } from "../assembly/domain.js";
import { estimateDegree } from "../assembly/local.js";
import { rootOf } from "../assembly/view.js";
import type { Mesh } from "../mesh/api.js";
import { checkMesh } from "../mesh/internal.js";
import type { FunctionSpace, MixedSpace } from "../spaces/api.js";
import { blocksOf, isMixed, type Space } from "../spaces/space.js";
import type {
  Argument,
  BilinearForm,
  Coefficient,
  Field,
  Functional,
  Integrals,
  LinearForm,
  MixedField,
} from "./api.js";
import { alongField, checkDirection, linearize, variableOf } from "./derivative.js";
import { checkShape, Formula, isFormula, isIntegral, type PlacedIntegrand, toFormula } from "./expression.js";
import { Lowering } from "./lowering.js";
import { type Role, ROLES, withRoles } from "./terms.js";

type AnyField = Field | MixedField;

/** The trial or test function of a space. */
export function argumentOf<S extends FunctionSpace | MixedSpace>(space: S, role: Role): Argument<S> {
  const functions = blocksOf("space", space).map(
    (block) =>
      new Formula((at) => ({
        shape: block.shape,
        entries: at.slots(block).map((slot) => [{ factor: at.graph.one, [role]: slot }]),
      })),
  );
  return (isMixed(space) ? functions : functions[0]) as unknown as Argument<S>;
}

function listIntegrals(term: unknown): PlacedIntegrand[] {
  if (Array.isArray(term)) return term.flatMap(listIntegrals);
  const integral = isFormula(term) ? term.onCells() : term;
  if (isIntegral(integral)) return [integral];
  throw new InputError(`The form gave ${describe(term)}, expected an expression, an integral or a list of these.`);
}

function lower(mesh: Mesh, integrals: Integrals, spaces: Partial<Record<Role, readonly Space[]>>): Integrand[] {
  const roles = ROLES.filter((role) => spaces[role]);
  return listIntegrals(integrals).map(({ integrand, over, names, degree }) => {
    const at = new Lowering(domainOf(mesh, over, names));
    const { shape, entries } = at.tensor(toFormula(integrand));
    checkShape("The integrand", shape, []);
    const sum = withRoles(entries[0], roles);
    const stray = roles.find((role) => sum.some((term) => !spaces[role]?.some((block) => block === term[role]?.space)));
    if (stray) throw new InputError(`The integrand holds another form's ${stray} function, expected only its own.`);
    // This also finds what lacks a side, so it is done even if the degree is given.
    const estimate = estimateDegree(at, sum);
    return { at, sum, degree: degree ?? estimate };
  });
}

function directional(integrands: readonly Integrand[], field: AnyField, direction: AnyField): Integrand[] {
  const [variable, along] = [variableOf("field", field), variableOf("direction", direction)];
  checkDirection(variable, along);
  return integrands.map((integrand) => alongField(integrand, variable, along));
}

/** Prepares an assembler when it is first needed: a form may be there only to be differentiated. */
function lazily<T>(prepare: () => () => T): () => T {
  const assembler = lazy(prepare);
  return () => assembler()();
}

function bilinear(
  integrands: readonly Integrand[],
  mesh: Mesh,
  test: readonly Space[],
  trial: readonly Space[],
): BilinearForm {
  return {
    assemble: lazily(() => matrixAssembler(integrands, mesh, test, trial)),
    derivative: (field, direction) => bilinear(directional(integrands, field, direction), mesh, test, trial),
  };
}

function linear(integrands: readonly Integrand[], mesh: Mesh, test: readonly Space[]): LinearForm {
  const assemble = lazily(() => vectorAssembler(integrands, test));
  function derivative(field: AnyField): BilinearForm;
  function derivative(field: AnyField, direction: AnyField): LinearForm;
  function derivative(field: AnyField, direction?: AnyField): BilinearForm | LinearForm {
    if (direction !== undefined) return linear(directional(integrands, field, direction), mesh, test);
    const variable = variableOf("field", field);
    const linearized = integrands.map((integrand) => linearize(integrand, variable, "trial"));
    return bilinear(linearized, mesh, test, variable.blocks);
  }
  return {
    assemble<T extends FloatArray>(out?: T): T {
      const vector = assemble();
      if (out === undefined) return vector.slice() as T;
      checkVector("out", out, vector.length);
      out.set(vector);
      return out;
    },
    derivative,
  };
}

function scalar(integrands: readonly Integrand[], mesh: Mesh): Functional {
  function derivative(field: AnyField): LinearForm;
  function derivative(field: AnyField, direction: AnyField): Functional;
  function derivative(field: AnyField, direction?: AnyField): LinearForm | Functional {
    if (direction !== undefined) return scalar(directional(integrands, field, direction), mesh);
    const variable = variableOf("field", field);
    const linearized = integrands.map((integrand) => linearize(integrand, variable, "test"));
    return linear(linearized, mesh, variable.blocks);
  }
  return { assemble: lazily(() => scalarAssembler(integrands)), derivative };
}

const descendsFrom = (mesh: Mesh, ancestor: Mesh): boolean =>
  mesh === ancestor || (mesh.parent !== undefined && descendsFrom(mesh.parent.mesh, ancestor));

/** A form whose matrix is square. */
export function bilinearForm<S extends FunctionSpace | MixedSpace>(
  space: S,
  form: (u: Argument<S>, v: Argument<S>) => Integrals,
): BilinearForm;
/** A form between two spaces. If one is on a submesh of the other's mesh, the form is over that submesh. */
export function bilinearForm<U extends FunctionSpace | MixedSpace, V extends FunctionSpace | MixedSpace>(
  spaces: { readonly trial: U; readonly test: V },
  form: (u: Argument<U>, v: Argument<V>) => Integrals,
): BilinearForm;
export function bilinearForm<S extends FunctionSpace | MixedSpace>(
  spaces: S | { readonly trial: S; readonly test: S },
  form: (u: Argument<S>, v: Argument<S>) => Integrals,
): BilinearForm {
  const isPair = "trial" in Object(spaces) || "test" in Object(spaces);
  const pair = isPair ? (spaces as Record<Role, S>) : { trial: spaces as S, test: spaces as S };
  checkOptions(pair, ROLES);
  const [test, trial] = ROLES.map((role) => blocksOf(isPair ? role : "space", pair[role]));
  checkFunction("form", form);
  if (rootOf(pair.trial.mesh) !== rootOf(pair.test.mesh)) {
    throw new InputError("The trial and test spaces are on different meshes, expected one mesh or submeshes of it.");
  }
  const { mesh } = descendsFrom(pair.trial.mesh, pair.test.mesh) ? pair.trial : pair.test;
  const integrals = form(argumentOf(pair.trial, "trial"), argumentOf(pair.test, "test"));
  return bilinear(lower(mesh, integrals, { test, trial }), mesh, test, trial);
}

/** A form in a test function: a load, or the residual of a nonlinear equation. */
export function linearForm<S extends FunctionSpace | MixedSpace>(
  space: S,
  form: (v: Argument<S>) => Integrals,
): LinearForm {
  const test = blocksOf("space", space);
  checkFunction("form", form);
  return linear(lower(space.mesh, form(argumentOf(space, "test")), { test }), space.mesh, test);
}

/** An integral of coefficients, to be assembled again as they change, or differentiated. */
export function functional(mesh: Mesh, integrals: Integrals): Functional {
  checkMesh(mesh);
  return scalar(lower(mesh, integrals, {}), mesh);
}

/** The value of an integral. A scalar coefficient by itself is integrated over all cells. */
export function integrate(mesh: Mesh, integrand: Integrals | Coefficient): number {
  const isPlain = typeof integrand === "number" || typeof integrand === "function";
  return functional(mesh, isPlain ? toFormula(integrand) : (integrand as Integrals)).assemble();
}
