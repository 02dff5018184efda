import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { loadSystem } from "@ao/optics";
import { describe, expect, test } from "vitest";
import { repository, temporaryFolder } from "../../../tooling/test/helpers.js";
import { ao, build, expectFailure, save, succeed } from "./support.js";

const fixture = (name) => readFileSync(join(repository, "packages/optics/test/import/fixtures", name), "utf8");

describe("ao import", () => {
  test("writes a system that loads, and says the same on the terminal, in JSON and in the file", async () => {
    const folder = temporaryFolder({ "p.txt": fixture("tiptop.ini") });
    const summary = await succeed(folder, "import p.txt -o s.yaml");
    expect(summary).toMatchObject({
      format: "tiptop",
      written: ["s.yaml"],
      sensors: 3,
      layers: 2,
      mirrors: 2,
      targets: 4,
    });
    expect(summary.notCarried).toContainEqual(expect.objectContaining({ key: "telescope.jitter_FWHM", line: 7 }));
    expect((await loadSystem(join(folder, "s.yaml"))).loop.frameRate).toBe(800);
    const { stdout } = await ao(folder, "import p.txt -o s.yaml");
    for (const text of [stdout, readFileSync(join(folder, "s.yaml"), "utf8")]) {
      expect(text).toMatch(/Assumed:[^]*spots are round[^]*Not carried over:[^]*telescope.jitter_FWHM = 3.5/);
    }
  });

  test("finds a pupil beside the source, and writes it beside the output", async () => {
    const folder = temporaryFolder({ "in/p.yaml": fixture("soapy.yaml").replace("circle", "C:\\gone\\m.fits") });
    save(
      folder,
      "in/m.fits",
      build([4, 4], (row, column) => (row === 0 && column === 1 ? 0 : 1)),
    );
    mkdirSync(join(folder, "out"));
    await succeed(folder, "import in/p.yaml -o out/s.yaml");
    expect(readdirSync(join(folder, "out")).sort()).toEqual(["s-pupil.fits", "s.yaml"]);
    expect((await loadSystem(join(folder, "out/s.yaml"))).telescope.pupil.data.indexOf(0)).toBe(4);
  });

  test("fails in one sentence, and writes nothing", async () => {
    const soapy = fixture("soapy.yaml");
    const folder = temporaryFolder({
      "p.yaml": soapy.replace("circle", "s-pupil.fits"),
      "bad.yaml": soapy.replace("0.13", "-1"),
    });
    save(
      folder,
      "s-pupil.fits",
      build([4, 4], () => 1),
    );
    await expectFailure(folder, "import bad.yaml -o s.yaml", 2, /bad.yaml: line 21: Atmosphere.r0 is -1/);
    await expectFailure(folder, "import p.yaml -o p.yaml", 2, /p.yaml is also an input/);
    await expectFailure(folder, "import p.yaml -o s.yaml", 2, /s-pupil.fits is also an input/);
    await expectFailure(folder, "import p.yaml -o s.fits", 2, /ends in .yaml/);
    await expectFailure(folder, "import p.yaml -o s.yaml --from pytomoao", 2, /atmosphere_parameters is missing/);
    await expectFailure(folder, "import none.ini -o s.yaml", 2, /none.ini cannot be read/);
  });

  test("is named to those who give another command a file that needs it", async () => {
    const folder = temporaryFolder({ "p.ini": fixture("tiptop.ini"), "p.yaml": fixture("soapy.yaml") });
    await expectFailure(folder, "budget p.ini", 2, /is a file of TIPTOP, .* "ao import p.ini"/);
    await expectFailure(folder, "simulate p.yaml", 2, /is a file of soapy, .* "ao import p.yaml"/);
  });

  test("replaces only a file that -o names", async () => {
    const folder = temporaryFolder({ "p.ini": fixture("tiptop.ini"), "system.yaml": "edited" });
    await expectFailure(folder, "import p.ini", 2, "system.yaml exists already");
    expect((await ao(folder, "import p.ini -o system.yaml")).stdout).toContain("Replaced system.yaml");
  });
});
