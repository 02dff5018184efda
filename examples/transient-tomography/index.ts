// The experiments of Bakhos, Saibaba and Kitanidis (2015), "A fast algorithm for parabolic PDE-based inverse problems
// based on Laplace transforms and flexible Krylov solvers". Name sections to run only those. --full adds the 301² and
// 401² grids, and inverts on 101² nodes instead of 51².
import { runSections } from "../support/sections.js";
import { inversion } from "./inversion.js";
import { iterations } from "./iterations.js";
import { storage } from "./storage.js";

const full = process.argv.includes("--full");
await runSections({ iterations: () => iterations(full), inversion: () => inversion(full ? 101 : 51), storage }, [
  "--full",
]);
