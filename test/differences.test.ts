/** Every difference from bash that the manual lists is real, and the manual lists every one that is tested. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readCases } from "./support/cases.ts";
import { ROOT } from "./support/machine.ts";
import { run } from "./support/run.ts";

const cases = readCases(join(ROOT, "test/differences.cases"));

test("the page has a row for each case", () => {
  const [, tables] = readFileSync(join(ROOT, "docs/compatibility.md"), "utf8").split("\n## Differences\n");
  const rows = [...tables.matchAll(/^\| (?!Case|---)(.*?) \|/gm)].map(([, name]) => name);
  expect(rows).toEqual(cases.map(({ name }) => name));
});

for (const { name, script, statedOutput } of cases) {
  test.concurrent(name, async () => {
    const [fdsh, bash] = await Promise.all([run("fdsh", script), run("bash", script)]);
    expect(fdsh.stdout).toBe(statedOutput);
    expect(bash.status).toBeTypeOf("number");
    expect(bash.stdout).not.toBe(statedOutput);
  });
}
