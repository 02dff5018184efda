// A package imports only from rows above its own and declares exactly what it imports. The root, which is what an
// install from git gets, bundles every package and declares their third-party dependencies.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename, dirname, join, relative, sep } from "node:path";
import ts from "typescript";
import { type Manifest, packageFolders, readManifest, report } from "./workspace.js";

const SCOPE = "@ao/";
const ROWS = [
  ["core"],
  ["simd", "io"],
  ["fft", "linalg"],
  ["krylov", "sparse"],
  ["toeplitz", "optimize", "fem", "kalman"],
  ["priors"],
  ["optics", "inverse"],
  ["tomography", "models"],
  ["toolkit"],
  ["cli"],
];
/** Folders that only the build reads. They reach other packages by relative path, and may use the root's tools. */
const BUILD_FOLDERS = ["assembly", "codegen"];
const RUNTIME_FOLDERS = ["src", "bin"];

interface Import {
  file: string;
  /** The name of the package that it reaches. */
  target: string;
  isRelative: boolean;
}

const rowOf = (name: string): number => ROWS.findIndex((row) => row.some((short) => SCOPE + short === name));

function sourceFiles(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => /\.[cm]?[jt]s$/.test(file) && !file.endsWith(".generated.ts"))
    .map((file) => join(folder, file));
}

function specifierOf(node: ts.Node): ts.Node | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) return node.argument.literal;
  if (ts.isCallExpression(node) && ["import", "require"].includes(node.expression.getText())) return node.arguments[0];
  return undefined;
}

/** From the syntax tree, since TypeScript's quicker `preProcessFile` misses `export * as`. */
function specifiersIn(file: string): string[] {
  const specifiers: string[] = [];
  const visit = (node: ts.Node): void => {
    const specifier = specifierOf(node);
    if (specifier && ts.isStringLiteralLike(specifier)) specifiers.push(specifier.text);
    node.forEachChild(visit);
  };
  visit(ts.createSourceFile(file, readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true));
  return specifiers;
}

function targetOf(file: string, specifier: string): string {
  if (specifier.startsWith(".")) return SCOPE + relative("packages", join(dirname(file), specifier)).split(sep)[0];
  return specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
}

/** The imports in some of a package's folders that leave the package. Types count, as its declarations need them. */
function importsOf(folder: string, subfolders: string[]): Import[] {
  return subfolders
    .flatMap((subfolder) => sourceFiles(join(folder, subfolder)))
    .flatMap((file) =>
      specifiersIn(file)
        .filter((specifier) => !isBuiltin(specifier))
        .map((specifier) => ({ file, target: targetOf(file, specifier), isRelative: specifier.startsWith(".") })),
    )
    .filter(({ target }) => target !== SCOPE + basename(folder));
}

function* packageProblems(folder: string): Generator<string, void, void> {
  const { name, dependencies = {} } = readManifest(folder);
  if (rowOf(name) < 0) return yield `${name} has no row in tooling/check-rows.ts.`;
  const runtime = importsOf(folder, RUNTIME_FOLDERS);
  const build = importsOf(folder, BUILD_FOLDERS).filter(({ target }) => rowOf(target) >= 0);
  for (const entry of [...runtime, ...build]) {
    const { file, target } = entry;
    if (entry.isRelative && runtime.includes(entry)) yield `${file} leaves its package by a relative path.`;
    else if (rowOf(target) >= rowOf(name)) yield `${file} imports ${target}, which is not in a row above ${name}.`;
    else if (!(target in dependencies)) yield `${file} imports ${target}, which ${name} does not declare.`;
  }
  const imported = new Set([...runtime, ...build].map(({ target }) => target));
  for (const dependency of Object.keys(dependencies)) {
    if (!imported.has(dependency)) yield `${name} declares ${dependency}, which it does not import.`;
  }
}

function* rootProblems(packages: Manifest[]): Generator<string, void, void> {
  const { dependencies = {}, bundleDependencies = [] } = readManifest(".");
  const needed = new Set(packages.map(({ name }) => name));
  for (const { name, dependencies: own = {} } of packages) {
    if (!(name in dependencies && bundleDependencies.includes(name))) {
      yield `The root needs ${name} in both dependencies and bundleDependencies.`;
    }
    for (const [dependency, range] of Object.entries(own).filter(([key]) => !key.startsWith(SCOPE))) {
      needed.add(dependency);
      // npm silently leaves out of the bundle whatever it has not hoisted.
      if (dependencies[dependency] !== range) yield `The root needs ${dependency} at ${range}, as ${name} has it.`;
    }
  }
  for (const dependency of Object.keys(dependencies)) {
    if (!needed.has(dependency)) yield `The root declares ${dependency}, which no package needs.`;
  }
}

const folders = packageFolders();
const problems = [
  ...folders.flatMap((folder) => [...packageProblems(folder)]),
  ...rootProblems(folders.map(readManifest)),
];
report([...new Set(problems)], `${folders.length} packages keep to their rows and declare what they import.`);
