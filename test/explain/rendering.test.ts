import { expect, test } from "vitest";
import { findingsIn, findMistakes } from "../../src/explain/check.ts";
import { follow } from "../../src/explain/flow/follow.ts";
import { widthOf } from "../../src/explain/render/columns.ts";
import { renderFinding } from "../../src/explain/render/findings.ts";
import { sectionsOf } from "../../src/explain/render/sections.ts";
import { renderSvg } from "../../src/explain/render/svg.ts";
import { renderText } from "../../src/explain/render/text.ts";
import { markedScripts } from "./marked.ts";

function textOf(script: string): string {
  const flow = follow(Buffer.from(script).toString("latin1"));
  return [renderText(sectionsOf(flow)), ...findMistakes(flow).map((found) => renderFinding(flow.source, found))].join(
    "",
  );
}

const AWKWARD = [
  `${"long".repeat(40)} ${"argument ".repeat(40)} 2>&1 >${"name/".repeat(40)}`,
  `編集${"字".repeat(50)} 2>&1 >${"字".repeat(70)}`,
  "a 3>a 4>b 5>c 6<d 7<>e 8>&3 9>&- {x}>f | b",
  "$'\\e[2J' 2>&1 >$'\\e]0;title\\a\\n\\u202e' \x1b\x9b",
  "a 2>&1 >'</text><script>&\"'",
];

test("all text fits 80 columns, and holds no control character and no symbol", () => {
  const scripts = [...AWKWARD, ...markedScripts("spellings.txt").map(({ script }) => script)];
  const lines = scripts.flatMap((script) => textOf(script).split("\n"));
  expect(lines.filter((line) => widthOf(line) > 80 || /[\p{Cc}\p{Co}\u202e]|undefined/u.test(line))).toEqual([]);
});

test.for(AWKWARD)("the user's text stays text in a picture: %#", (script) => {
  const flow = follow(Buffer.from(script).toString("latin1"));
  const svg = renderSvg(script, sectionsOf(flow), findingsIn(flow));
  const outsideTags = svg.replace(/<\/?(?:svg|title|g|rect|path|text)(?: [\w-]+="[^"<]*")*\/?>|&#\d+;|\n/g, "");
  expect(outsideTags).not.toMatch(/[<>&\p{Cc}]/u);
  expect(outsideTags).toContain("stderr");
});

test.for([
  ["a 3>&1 1>&2 2>&3 3>&-", "Idiom: swap stdout and stderr."],
  ["a 5>&2 2>&1 1>&5- | b", "Idiom: swap stdout and stderr, to pipe stderr only."],
  ["e=$(a 2>&1 >/dev/null)", "Idiom: capture stderr only, and discard stdout."],
  ["a |& b", "Idiom: pipe stdout and stderr together."],
  ["a &>/dev/null", "Idiom: discard all output."],
  ["a >>f 2>&1", "Idiom: both streams into one file."],
  ["exec > >(tee f) 2>&1", "Idiom: log everything from here on."],
  ["exec 3>&1; exec >f; exec >&3", "Idiom: restore a saved stream."],
  ["(a)", "Runs in a subshell, inside ( )."],
  ["f() { a; }\nf >b", "In the function f, called on line 2."],
  ['a >"$b"', "The name depends on run time."],
  ["a >&$b", "which depends on run time."],
  ["if a; then exec >b; fi; c", "file b or terminal (stdout) (depends on run time)"],
  ["a 3>&- >&3", 'This fails with "3: Bad file descriptor", and the command does not run.'],
])("%j is explained with: %s", ([script, words]) => {
  expect(textOf(script).replace(/\s+/g, " ")).toContain(words);
});

test("with lastpipe, the last stage is in no subshell", () => {
  expect(textOf("shopt -s lastpipe; a | b").match(/subshell/g)).toHaveLength(1);
});
