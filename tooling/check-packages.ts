// publint --strict on each built package: its manifest must agree with the files that npm would pack.
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { packageFolders, report } from "./workspace.js";

const folders = packageFolders();
const problems: string[] = [];
for (const pkgDir of folders) {
  const { messages, pkg } = await publint({ pkgDir, strict: true, level: "warning", pack: "npm" });
  problems.push(...messages.map((message) => `${pkgDir}: ${formatMessage(message, pkg) ?? message.code}`));
}
report(problems, `${folders.length} packages pass publint.`);
