// One process for them all, so that the numerical packages are loaded and compiled once.
import "./reconstruct/commands.js";
import "./reconstruct/failures.js";
import "./reconstruct/plot.js";
import "./reconstruct/results.js";
import "./reconstruct/slopes.js";
