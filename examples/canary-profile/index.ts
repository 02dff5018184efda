// Turbulence profiles and winds from slopes, by both methods: on another program's telemetry, and on our own.
// Usage: npm run example -- canary-profile [canary] [simulated]
import { runSections } from "../support/sections.js";
import { canary } from "./canary.js";
import { simulated } from "./simulated.js";

await runSections({ canary, simulated });
