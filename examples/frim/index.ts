// FRiM: the figures of Thiébaut and Tallon (2010, §5), and the method on whole systems.
import { runSections } from "../support/sections.js";
import { convergence, otherScreens } from "./convergence.js";
import { solvers } from "./solvers.js";
import { systems, warmStart } from "./systems.js";

await runSections({ convergence, "other-screens": otherScreens, solvers, systems, "warm-start": warmStart });
