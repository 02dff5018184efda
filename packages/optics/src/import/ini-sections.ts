// INI as Python's configparser reads it. No library serves: ini misreads a list that runs over several lines, configparser
// and config-ini-parser refuse one, and none gives a key's line for the report.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { tidy } from "../document/yaml.js";
import { pythonLiteral } from "./python-literal.js";
import { Section } from "./section.js";

const HEADING = /^\[\s*(?!None\b|np\.)([a-z_][\w .-]*?)\s*\]$/i;
const ASSIGNMENT = /^([^=:[\]'"]+)[=:](.*)$/s;
const QUOTED_OR_COMMENT = /('[^']*'|"[^"]*")|[#;].*/gs;

interface Group {
  readonly line: number;
  readonly entries: { readonly key: string; source: string; readonly line: number }[];
}

/** Word processors curl quotes. */
const straighten = (text: string): string => text.replace(/[‘’]/g, "'").replace(/[“”]/g, '"');

/** Whether some text has a heading on a line of its own. */
export const isIni = (text: string): boolean => meaningfulLines(text).some(({ content }) => HEADING.test(content));

function meaningfulLines(text: string): { content: string; line: number }[] {
  return straighten(tidy(text))
    .split("\n")
    .map((whole, index) => ({ content: whole.replace(QUOTED_OR_COMMENT, "$1").trim(), line: index + 1 }))
    .filter(({ content }) => content !== "");
}

/** Whether a value goes on in the next line: it has not begun, or a bracket is open. */
function isUnfinished(source: string): boolean {
  const bare = source.replace(QUOTED_OR_COMMENT, "");
  return source === "" || bare.split(/[[(]/).length > bare.split(/[\])]/).length;
}

export function iniSections(text: string): Section {
  const groups = new Map<string, Group>();
  let group: Group | undefined;
  for (const { content, line } of meaningfulLines(text)) {
    const [heading, assignment] = [HEADING.exec(content), ASSIGNMENT.exec(content)];
    const last = group?.entries.at(-1);
    if (heading) {
      group = groups.get(heading[1]) ?? { line, entries: [] };
      groups.set(heading[1], group);
    } else if (group && assignment) {
      group.entries.push({ key: assignment[1].trim(), source: assignment[2].trim(), line });
    } else if (last && isUnfinished(last.source)) {
      last.source = `${last.source.replace(/\\$/, "")} ${content}`.trim();
    } else {
      const expected = group ? "KEY = VALUE, [SECTION] or a comment" : "a heading such as [telescope]";
      throw new InputError(`line ${line} is ${describe(content)}, expected ${expected}.`);
    }
  }
  const sections = [...groups].map(([name, { line, entries }]) => {
    const values = entries.map(({ source, ...entry }) => ({ ...entry, value: pythonLiteral(source) }));
    return { key: name, line, value: new Section(name, values, line) };
  });
  return new Section("", sections);
}
