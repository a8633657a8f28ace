import { expect, test } from "vitest";
import { parseWhole } from "../../src/syntax/reader.ts";
import type { Part, Redirect } from "../../src/syntax/tree.ts";

function redirectionsIn(source: string): string[] {
  const found: string[] = [];
  const visit = (node: unknown): void => {
    if (typeof node !== "object" || node === null) return;
    const part = node as Part;
    const { span, target } = node as Redirect;
    if (part.kind === "deferred") visit(parseWhole(part.source, 1, { origin: part.origin }));
    if (target && span) found.push(source.slice(span.start, span.end));
    Object.values(node).forEach(visit);
  };
  visit(parseWhole(source, 1, { origin: (offset) => offset }));
  return found.sort();
}

test.for([
  ["a >1; { b 2>> 2; } {x}<&-", [">1", "2>> 2", "{x}<&-"]],
  ['a "x $(b >1 <(c >2))" $(( $(d >3) ))', [">1", ">2", ">3"]],
  ["a ${x:-$(b >1)} ${x//$(c >2)/$(d >3)} ${x:$(e >4):$(f >5)} ${x%%$(g >6)}", [">1", ">2", ">3", ">4", ">5", ">6"]],
  ["a `b \\$x \\`c >1\\` >2`", [">1", ">2"]],
  ["a <<-E >1\n\tx\\\n\t$(b >2)\n\tE\nc >3", ["<<-E", ">2", ">1", ">3"]],
  ["x=(1 [2]=$(a >1)); [[ $(b >2) ]]; (( $(c >3) )); for ((;  $(d >4);)); do :; done", [">1", ">1", ">2", ">3", ">4"]],
  ["a b\\\nc$(d >1) >x\\\ny", [">1", ">x\\\ny"]],
  [`${"a b c\n".repeat(20000)}d >1`, [">1"]],
] as const)("spans lead back to the source: %#", ([source, expected]) => {
  expect(redirectionsIn(source)).toEqual(expected.toSorted());
});

test("a tree for running has no spans", () => {
  expect(JSON.stringify(parseWhole("a $(b >c) `d` | { e; } &"))).not.toContain("span");
});
