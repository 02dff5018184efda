// The experiments of Antil and Saibaba (2022), "Efficient algorithms for Bayesian inverse problems with Whittle-Matérn
// priors", §5. Name sections to run only those. --full adds the 513² grid.
import { accuracy } from "./accuracy.js";
import { heat } from "./heat.js";
import { expansion } from "./karhunen-loeve.js";
import { samples } from "./samples.js";
import { seismic, stripes } from "./seismic.js";
import { shifts } from "./shifts.js";
import { variance } from "./variance.js";
import { xRay } from "./x-ray.js";

const words = process.argv.slice(2);
const sections = new Map<string, () => void | Promise<void>>([
  ["shifts", () => shifts(words.includes("--full"))],
  ["accuracy", accuracy],
  ["variance", variance],
  ["samples", samples],
  ["karhunen-loeve", expansion],
  ["seismic", seismic],
  ["stripes", stripes],
  ["x-ray", xRay],
  ["heat", heat],
]);

const named = words.filter((word) => word !== "--full");
const unknown = named.find((name) => !sections.has(name));
if (unknown === undefined) {
  for (const [name, run] of sections) if (named.length === 0 || named.includes(name)) await run();
} else {
  console.error(
    `There is no section ${JSON.stringify(unknown)}, expected ${[...sections.keys()].join(", ")} or --full.`,
  );
  process.exitCode = 2;
}
