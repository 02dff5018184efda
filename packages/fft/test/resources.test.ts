import { expect, test } from "vitest";
import { bytesPerCall, randomVector, relativeError, runScript } from "../../../tooling/test/helpers.js";
import { BACKENDS, naiveForward } from "./support.js";

const prelude = `import { complexFft, convolution, cosineTransform, dst, realFft, waveletTransform } from "@ao/fft";`;

test.each(BACKENDS)("transforms into out allocate nothing on %s, even as plans alternate", (backend) => {
  const setup = `${prelude}
    const backend = "${backend}";
    const plans = [complexFft(17, { backend }), realFft([4, 6], { backend, precision: "float32", norm: "ortho" })];
    plans.push(cosineTransform([2, 3], { backend, signalStrides: [1, -2] }), waveletTransform(4, "db2", { backend }));
    const blur = convolution([2, 2], { data: Float64Array.of(1, 2), shape: [2, 1] }, { backend });
    const [image, blurred] = [new Float64Array(4).fill(0.3), new Float64Array(6)];
    const back = image.slice();
    const signals = plans.map((plan) => new Float64Array(plan.signalLength).fill(0.3));
    const spectra = plans.map((plan, i) => plan.forward(signals[i]));
    const call = () => {
      for (let i = 0; i < 4; i++) plans[i].inverse(plans[i].forward(signals[i], spectra[i]), signals[i]);
      blur.apply(image, blurred);
      blur.applyAdjoint(blurred, back);
    };`;
  expect(bytesPerCall(setup, 10_000)).toBeLessThan(1);
});

test.each([
  { count: 10_000, shape: "[2 + (i % 100), 2 + Math.floor(i / 100)]", use: false },
  { count: 10_000, shape: "4096", use: true },
  { count: 300, shape: "2 ** 15 + 64 * i", use: false },
  { count: 60, shape: "[512, 512]", use: true },
])("a synchronous loop that drops $count plans of shape $shape does not keep them", ({ count, shape, use }) => {
  const grownBytes = runScript(`${prelude}
    const data = new Float64Array(2 ** 19);
    const before = process.memoryUsage.rss();
    for (let i = 0; i < ${count}; i++) {
      const plan = complexFft(${shape});
      const x = data.subarray(0, plan.signalLength);
      if (${use}) plan.forward(x, x);
    }
    console.log(process.memoryUsage.rss() - before);`);
  expect(Number(grownBytes)).toBeLessThan(150e6);
});

test("10,000 dropped convolutions, and the plans of one-call transforms, are not kept", () => {
  const grownBytes = runScript(`${prelude}
    const data = new Float64Array(4096).fill(1);
    const before = process.memoryUsage.rss();
    for (let i = 0; i < 10_000; i++) {
      // Together their spectra take 330 MB.
      convolution(4096, data.subarray(0, 2), { mode: "circular" });
      if (i % 20 === 0) dst(data.subarray(0, 1 + i / 20));
    }
    console.log(process.memoryUsage.rss() - before);`);
  expect(Number(grownBytes)).toBeLessThan(150e6);
});

test("20,000 plans can be alive at once, which a memory for each would not allow", () => {
  const printed = runScript(`${prelude}
    const plans = Array.from({ length: 20_000 }, (_, i) => realFft([1 + (i % 50), 1 + (i % 41)]));
    console.log(plans.filter((plan) => Math.round(plan.forward(new Float64Array(plan.signalLength).fill(1))[0]) === plan.signalLength).length);`);
  expect(Number(printed)).toBe(20_000);
});

test("without WebAssembly fft.js is chosen, and asking for the kernels is an error", () => {
  const x = randomVector(6 * 8, 1);
  const script = `${prelude}
    const plan = realFft([6, 8]);
    const spectrum = [...plan.forward(Float64Array.of(${x}))];
    try {
      realFft(8, { backend: "simd" });
    } catch ({ code }) {
      console.log(JSON.stringify({ backend: plan.backend, spectrum, code }));
    }`;
  const { backend, spectrum, code } = JSON.parse(runScript(script, { flags: ["--jitless"] }));
  expect({ backend, code }).toEqual({ backend: "fft.js", code: "resource" });
  expect(relativeError(spectrum, naiveForward("real", x, [6, 8]))).toBeLessThan(5e-15);
});
