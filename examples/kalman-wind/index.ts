// The wind estimator and the adaptive filter of Massioni, Gilles and Ellerbroek (2015), "Adaptive distributed Kalman
// filtering with wind estimation for astronomical adaptive optics". Name sections to run only those.
import { runSections } from "../support/sections.js";
import { adaptation, stability } from "./adaptation.js";
import { cost } from "./cost.js";
import { estimator, quality } from "./estimator.js";
import { layers } from "./layers.js";

await runSections({ estimator, quality, cost, adaptation, stability, layers });
