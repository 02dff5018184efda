import { describe, expect, test } from "vitest";
import { checkDerivatives, newtonCg } from "../src/index.js";
import { problems } from "./mgh.js";
import { gradientAt, smoothMethods } from "./support.js";

const methods = {
  ...smoothMethods,
  "newtonCg with Eisenstat-Walker forcing": (f, options) => newtonCg(f, { forcing: "eisenstat-walker", ...options }),
};

describe.each(Object.entries(methods))("%s", (_, minimize) => {
  test.each(problems)("reaches the published minimum of $name", ({ objective, start, minima }) => {
    const { x, value, stats } = minimize(objective, { start, referenceNorm: 1, tolerance: 1e-9 });
    expect(stats.status).toBe("converged");
    expect(Math.hypot(...gradientAt(objective, x))).toBeLessThanOrEqual(1e-9);
    expect(value).toBe(objective.value(x));
    // The paper gives six digits.
    expect(Math.min(...minima.map((least) => Math.abs(value - least) / (least || 1e-5)))).toBeLessThan(1e-5);
  });

  test.each(problems.filter(({ name }) => /Rosenbrock|Beale|Box|Wood/.test(name)))(
    "does not crawl along the valley of $name from ten times as far",
    ({ objective, start }) => {
      const options = {
        start: start.map((entry) => 10 * entry),
        referenceNorm: 1,
        tolerance: 1e-6,
        maxIterations: 120,
      };
      expect(minimize(objective, options).stats.status).toBe("converged");
    },
  );
});

test.each(problems)("the derivatives of $name pass the check", ({ objective, start, name }) => {
  const x = start.map((entry, i) => entry + 0.1 / (i + 1));
  // Brown's value is 1e12 there, which leaves differences few digits.
  const tolerance = name === "Brown badly scaled" ? 1e-4 : 1e-6;
  expect(checkDerivatives(objective, x, { tolerance, steps: 10 }).message).toMatch(/match differences/);
});
