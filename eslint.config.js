import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(
  globalIgnores(["**/dist", "**/*.generated.ts", "docs/api"]),
  js.configs.recommended,
  typescript.configs.strict,
  {
    rules: { eqeqeq: "error", "@typescript-eslint/consistent-type-imports": "error" },
  },
  {
    // With type information, an `any` that leaks in from a library is caught as well.
    files: ["packages/*/{src,codegen}/**/*.ts", "{tooling,examples,benchmarks}/**/*.ts"],
    ignores: ["tooling/test/**"],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { project: "tsconfig.json", tsconfigRootDir: import.meta.dirname } },
  },
  {
    files: ["packages/*/src/**/*.ts"],
    ignores: ["packages/cli/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ group: ["node:*"], allowTypeImports: true, message: "Libraries also run in browsers." }] },
      ],
    },
  },
  {
    // AssemblyScript has no type-only imports, and its built-ins take void as a type argument.
    files: ["packages/*/**/assembly/**/*.ts"],
    rules: { "@typescript-eslint/consistent-type-imports": "off", "@typescript-eslint/no-invalid-void-type": "off" },
  },
  {
    files: ["**/*.cjs"],
    languageOptions: { sourceType: "commonjs" },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
);
