import fc from "fast-check";
import { expect, test } from "vitest";
import { fromText } from "../../src/base/bytes.ts";
import { escapeRegex, matchRegex } from "../../src/sys/regex.ts";
import { expectSameAsBash, joined, literal, runs, samples } from "./bash-oracle.ts";

const accented = [fromText("é"), fromText("É")];
const sources = joined(
  [..."aab.*+?|()^$[", "(a)", "(b*)", "(a|ab)", "[^a]", "[[:alpha:]]", "{2}", "\\w", ...accented],
  5,
);
const subjects = joined([..."aabA \n", ...accented], 5);

test.each([
  [false, false],
  [false, true],
  [true, false],
  [true, true],
])("agrees with bash (ignoring case: %s, UTF-8: %s)", (ignoreCase, utf8) => {
  expectSameAsBash(
    samples(fc.tuple(sources, subjects), 1000),
    ([source, subject]) =>
      `r=${literal(source)}; [[ ${literal(subject)} =~ $r ]] && echo -n "\${BASH_REMATCH[*]}" || echo -n $?`,
    ([source, subject]) => {
      const groups = matchRegex(source, subject, ignoreCase, utf8);
      return groups === "invalid" ? "2" : (groups?.join(",") ?? "1");
    },
    { utf8, setup: `IFS=,; shopt -${ignoreCase ? "s" : "u"} nocasematch` },
  );
});

test("escaped text matches itself", () => {
  fc.assert(
    fc.property(joined([..."a.[]\\()*+?{}|^$-"], 8), (text) => {
      expect(matchRegex(`^${escapeRegex(text)}$`, text, false, false)).toEqual([text]);
    }),
    runs(300),
  );
});

test("nothing is escaped inside brackets", () => {
  expect(["[", "[]", "[^a", "[[:alpha:]"].map((before) => escapeRegex(".", before)).join("")).toBe("....");
  expect(["[a]", "\\[", "[[:alpha:]]"].map((before) => escapeRegex(".", before)).join("")).toBe("\\.\\.\\.");
});

test("a long subject is matched whole", () => {
  expect(matchRegex("(b)$", `${"a".repeat(10_000)}b`, false, true)).toEqual(["b", "b"]);
});
