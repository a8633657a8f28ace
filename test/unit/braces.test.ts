import fc from "fast-check";
import { expect, test } from "vitest";
import { ShellError } from "../../src/base/errors.ts";
import { expandBraces } from "../../src/syntax/braces.ts";
import { askBash, expectSameAsBash, joined, runs, samples } from "./bash-oracle.ts";

/** The results are source, so a bash without brace expansion finishes expanding them. */
function expectSameWords(words: string[]): void {
  const setup = "set -f; v=V";
  const show = (source: string) => `printf '<%s>' ${source}`;
  const expanded = words.map((word) => show((expandBraces(word) ?? [word]).join(" ")));
  const ours = askBash(expanded, { setup: `${setup}; set +B` });
  const byWord = new Map(words.map((word, index) => [word, ours[index]]));
  expectSameAsBash(words, show, (word) => byWord.get(word) ?? "", { setup });
}

test("lists agree with bash", () => {
  const quoted = [
    "\\,",
    "\\{",
    "\\}",
    "\\ ",
    "','",
    '"}"',
    "'{'",
    "${v}",
    "${u:-a,b}",
    "${u:-{a,b}}",
    "$'\\','",
    '"${v}"',
  ];
  expectSameWords(samples(joined([..."{{{{}}}},,,ab12", "..", "..", "{a,b}", "{1..2}", ...quoted], 9), 4000));
});

test("substitutions are skipped", () => {
  expectSameWords(["{a,$(echo ,)}", "{a,`echo ,`}", '{a,"$(echo ",}")"}', "{$((1,2)),b}", "{a,$( (echo ')',) )}"]);
  expect(expandBraces("<(echo {a,b})")).toBeUndefined();
});

test("sequences agree with bash", () => {
  const end = fc.constantFrom(..."0 1 5 12 -3 -0 00 01 007 -03 +2 +02 a e z A Z 1a - 1.5".split(" "), "");
  const step = fc.constantFrom("", "", "..2", "..-3", "..0", "..+02", "..", "..a", "..99999999999999999999");
  expectSameWords([
    ...samples(fc.tuple(end, end, step), 1500).map(([first, last, by]) => `{${first}..${last}${by}}`),
    "{9223372036854775805..9223372036854775807}",
    "{-9223372036854775806..-9223372036854775808}",
    "{9223372036854775807..9223372036854775808}",
    "{0..9000000000000000000..4000000000000000000}",
    "{-9000000000000000000..9000000000000000000..9000000000000000000}",
    "{04294967296..04294967297}",
  ]);
});

test.each(["a", "{a}", "{}", "'{a,b}'", "${a,b}", "{1..b}", "{a,b"])("%s has nothing to expand", (word) => {
  expect(expandBraces(word)).toBeUndefined();
});

test.each(["{1..10000001}", "{1..9999}{1..9999}", "{a,b}".repeat(2000), "{a,".repeat(2000) + "}".repeat(2000)])(
  "runaway expansion %# is refused",
  (word) => expect(() => expandBraces(word)).toThrow(ShellError),
);

test("broken source neither crashes nor hangs", () => {
  fc.assert(
    fc.property(joined([..."{},.$()<'\"`\\a1"], 12), (word) => void expandBraces(word)),
    runs(3000),
  );
});
