// Maps two field sites from their pumping tests, predicts each test from the others, and checks the method on known aquifers.
import { runSections } from "../support/sections.js";
import { fieldSite } from "./field-site.js";
import { synthetic } from "./synthetic.js";

await runSections({ horkheim: () => fieldSite("Horkheim"), lauswiesen: () => fieldSite("Lauswiesen"), synthetic });
