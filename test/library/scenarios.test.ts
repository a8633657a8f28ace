/** Runs each scenario as a Node program of its own, which imports the built package and must exit by itself. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { INSTALL_LIBRARY } from "../support/library.ts";
import { run } from "../support/run.ts";

const FOLDER = join(import.meta.dirname, "scenarios");
const files = Object.fromEntries(readdirSync(FOLDER).map((name) => [name, readFileSync(join(FOLDER, name), "latin1")]));
const SCRIPT = `${INSTALL_LIBRARY}; mkdir work tmp; cd work; TMPDIR=$HOME/tmp exec node "../$1" "$2"`;

for (const [file, text] of Object.entries(files)) {
  const names = [...text.matchAll(/^scenario\("(.*)", /gm)].map(([, name]) => name);
  if (names.length === 0) continue;
  describe.concurrent(file, () => {
    test.for(names)("%s", async (name) => {
      const { status, stdout, stderr } = await run("bash", SCRIPT, { files, args: [file, name] });
      expect({ stderr, stdout, status }).toEqual({ stderr: "", stdout: "passed\n", status: 0 });
    });
  });
}
