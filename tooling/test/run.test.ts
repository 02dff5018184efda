import { expect, test } from "vitest";
import { temporaryFolder } from "./helpers.js";
import { runTool } from "./support.js";

const project = (build) =>
  temporaryFolder({
    "package.json": { type: "module", scripts: { "build:code": build } },
    "build.js": 'import { writeFileSync } from "node:fs"; writeFileSync("built.js", "export const status = 3;");',
    "examples/echo/index.ts": `
      import { status } from "../../built.js";
      const args: string[] = process.argv.slice(2);
      console.log(JSON.stringify(args));
      process.exitCode = status;`,
    "examples/flat.ts": 'console.log("ran");',
    "examples/support/shared.ts": "",
    "examples/README.md": "",
  });

test("it builds, then passes on the arguments and the exit status", () => {
  const run = runTool("run.ts", project("node build.js"), ["examples", "echo", "--size", "two words"]);
  expect(run).toMatchObject({ status: 3, stdout: '["--size","two words"]\n' });
});

test("nothing runs after a failed build", () => {
  const run = runTool("run.ts", project("node missing.js"), ["examples", "flat"]);
  expect(run).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("Cannot find module") });
});

test("no name, or an unknown one, lists those there are", () => {
  const folder = project("node build.js");
  const list = "The examples are:\n  echo\n  flat\n";
  expect(runTool("run.ts", folder, ["examples"])).toMatchObject({ status: 0, stdout: list });
  const stderr = `There is no "support" in examples. ${list}`;
  expect(runTool("run.ts", folder, ["examples", "support"])).toMatchObject({ status: 2, stderr });
});
