// The experiments of Lee, Bui-Thanh, Villa and Ghattas (2022), "Forward and inverse modelings of fault transmissibility
// in subsurface flows", §5, and a check of their Gaussian bands by sampling. Name sections to run only those.
import { runSections } from "../support/sections.js";
import { elements, tables } from "./convergence.js";
import { oneFault } from "./one-fault.js";
import { sampling } from "./sampling.js";
import { threeFaults } from "./three-faults.js";

await runSections({ tables, elements, "one-fault": oneFault, "three-faults": threeFaults, sampling });
