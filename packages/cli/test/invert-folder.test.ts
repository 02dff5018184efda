import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { hostname } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { temporaryFolder } from "../../../tooling/test/helpers.js";
import { LOCK, lockFolder } from "../src/invert/folder/lock.js";
import { CHECKPOINT, openFolder } from "../src/invert/folder/open.js";
import { recover, replaceResult } from "../src/invert/folder/result.js";
import { contents } from "./support.js";

const filesOf = (texts) => new Map(Object.entries(texts).map(([name, text]) => [name, Buffer.from(text)]));
const FIRST = filesOf({ "a.npy": "first a", "same.npy": "same", "stale.npy": "first only" });
const SECOND = filesOf({ "a.npy": "second a", "same.npy": "same", "b.npy": "second only" });

function folderWith(files) {
  const folder = temporaryFolder({ "mine.csv": "mine" });
  replaceResult(folder, files, {});
  return folder;
}

/** Runs `action`, calling `before` ahead of each rename that it makes. */
function watchingRenames(before, action) {
  const rename = fs.renameSync;
  const spy = vi.spyOn(fs, "renameSync").mockImplementation((from, to) => (before(), rename(from, to)));
  syncBuiltinESMExports();
  try {
    action();
  } finally {
    spy.mockRestore();
    syncBuiltinESMExports();
  }
}

describe("a result", () => {
  test("replaces all of an earlier one, and nothing else", () => {
    const folder = folderWith(FIRST);
    replaceResult(folder, SECOND, {});
    expect(contents(folder)).toEqual(contents(folderWith(SECOND)));
  });

  test("is never mixed with the earlier one, which comes back after a kill at any step", () => {
    const folder = folderWith(FIRST);
    const before = contents(folder);
    const kills = [];
    const snapshot = (from) => () => fs.cpSync(from, (kills[kills.length] = temporaryFolder()), { recursive: true });
    watchingRenames(snapshot(folder), () => replaceResult(folder, SECOND, {}));
    expect(kills).toHaveLength(8);
    // The recovery from the last of them is killed at each of its own steps, too.
    const last = kills.pop();
    watchingRenames(snapshot(last), () => recover(last));
    expect(kills).toHaveLength(14);
    for (const killed of kills) {
      const texts = contents(killed).map(([, text]) => Buffer.from(text || "", "base64").toString());
      expect(texts.some((text) => text.startsWith("first")) && texts.some((text) => text.startsWith("second"))).toBe(
        false,
      );
      if (fs.existsSync(join(killed, "summary.json"))) expect(contents(killed).slice(1)).toEqual(before);
      recover(killed);
      expect(contents(killed)).toEqual(before);
    }
  });

  test.each([0, 2, 5, 7])("leaves the earlier one if rename %i is refused", (refused) => {
    const folder = folderWith(FIRST);
    const before = contents(folder);
    let count = 0;
    function refuse() {
      if (count++ === refused) throw Object.assign(new Error(), { code: "EPERM" });
    }
    expect(() => watchingRenames(refuse, () => replaceResult(folder, SECOND, {}))).toThrow("permission is denied");
    expect(contents(folder)).toEqual(before);
  });

  test("keeps an earlier file that the user has edited, and any outside the folder", () => {
    const outer = temporaryFolder({ "same.npy": "same", "out/x": "" });
    const folder = join(outer, "out");
    replaceResult(folder, FIRST, {});
    fs.writeFileSync(join(folder, "stale.npy"), "edited");
    const summary = JSON.parse(fs.readFileSync(join(folder, "summary.json"), "utf8"));
    summary.sha256["../same.npy"] = summary.sha256["same.npy"];
    fs.writeFileSync(join(folder, "summary.json"), JSON.stringify(summary));
    replaceResult(folder, SECOND, {});
    expect(fs.readFileSync(join(folder, "stale.npy"), "utf8")).toBe("edited");
    expect(fs.readdirSync(outer)).toEqual(["out", "same.npy"]);
  });
});

describe("opening a folder", () => {
  test.each([
    ["b.npy", "mine", "b.npy is not from an earlier ao invert"],
    ["a.npy", "edited", "a.npy has changed since ao invert wrote it"],
    ["summary.json", "null", "summary.json is not from an earlier ao invert"],
    ["summary.json", '{ "format": "ao invert", "version": 2 }', "summary.json has version 2, expected 1"],
  ])("is refused if %s holds %s", async (name, text, cause) => {
    const folder = folderWith(FIRST);
    fs.writeFileSync(join(folder, name), text);
    const before = contents(folder);
    await expect(openFolder(folder, [...SECOND.keys()])).rejects.toThrow(cause);
    expect(contents(folder)).toEqual(before);
  });

  test("is refused under a file", async () => {
    await expect(openFolder(join(folderWith(FIRST), "mine.csv/out"), [])).rejects.toThrow("cannot be made");
  });

  test("leaves no new folder behind if nothing is written", async () => {
    const folder = temporaryFolder();
    (await openFolder(join(folder, "a/b/"), [])).close();
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  test("keeps an unconverged result apart, until there is a converged one", async () => {
    const folder = folderWith(FIRST);
    const before = contents(folder);
    const run = await openFolder(folder, []);
    onTestFinished(run.close);
    expect(run.publish(SECOND, {}, false)).toBe(join(folder, "unconverged"));
    expect(contents(folder).slice(1, -1)).toEqual(before);
    run.publish(SECOND, {}, true);
    run.close();
    expect(contents(folder)).toEqual(contents(folderWith(SECOND)));
  });
});

describe("the lock", () => {
  test("keeps a second run out while the first lives", async () => {
    const folder = temporaryFolder();
    const first = await lockFolder(folder);
    await expect(lockFolder(folder)).rejects.toThrow(`in use by another ao invert (process ${process.pid}`);
    first.check();
    first.release();
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  test.each([
    ["a dead process, at once", () => `${spawnSync(process.execPath, ["-v"]).pid}\n${hostname()}\n`, Infinity],
    ["a silent process whose number is in use", () => `${process.pid}\n${hostname()}\n`, 1],
    ["a silent process elsewhere", () => "7\nanother machine\n", 1],
    ["one that was killed while writing it", () => "", 1],
  ])("is taken from %s", async (_, holder, patienceMs) => {
    const folder = temporaryFolder({ [LOCK]: holder() });
    (await lockFolder(folder, patienceMs)).release();
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  test("stops a run that has lost it from writing", async () => {
    const folder = temporaryFolder({ [CHECKPOINT]: "theirs" });
    const run = await openFolder(folder, []);
    fs.writeFileSync(join(folder, LOCK), "theirs");
    const before = contents(folder);
    expect(() => run.saveCheckpoint(Buffer.from("ours"))).toThrow("taken over");
    expect(() => run.publish(FIRST, {}, true)).toThrow("taken over");
    run.close();
    expect(contents(folder)).toEqual(before);
  });
});
