import { run } from "./program.js";

// A reader that has gone, as `head` does, is no reason to abandon the files.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

process.exitCode = await run(process.argv);
