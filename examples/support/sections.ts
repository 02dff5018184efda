/** Runs the sections that the command line names, or all of them. An unknown name sets the exit status to 2. */
export async function runSections(
  sections: Readonly<Record<string, () => void | Promise<void>>>,
  flags: readonly string[] = [],
): Promise<void> {
  const named = process.argv.slice(2).filter((word) => !flags.includes(word));
  const unknown = named.find((name) => !Object.hasOwn(sections, name));
  if (unknown === undefined) {
    for (const [name, run] of Object.entries(sections)) if (named.length === 0 || named.includes(name)) await run();
    return;
  }
  const expected = [...Object.keys(sections), ...flags].join(", ");
  console.error(`There is no section ${JSON.stringify(unknown)}, expected one of ${expected}.`);
  process.exitCode = 2;
}
