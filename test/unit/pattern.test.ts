import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromText } from "../../src/base/bytes.ts";
import { ShellError } from "../../src/base/errors.ts";
import {
  compilePattern,
  EXTGLOB,
  escapePattern,
  hasGlob,
  NOCASE,
  type Pattern,
  UTF8,
  unescapePattern,
} from "../../src/expand/pattern/pattern.ts";
import { expectSameAsBash, joined, literal, runs, samples } from "./bash-oracle.ts";

const [SMALL_E, CAPITAL_E] = [fromText("é"), fromText("É")];
const subjects = joined(["a", "a", "b", "b", "A", ".", "*", SMALL_E, CAPITAL_E], 6);
const atoms = ["a", "a", "b", "A", ".", "?", "\\*", "[ab]", "[!a]", "[A-Z]", "[[:upper:]]", SMALL_E];
const plainPatterns = joined([...atoms, "*", "*", "*", "[!]]"], 5, 1);

const { sequence: groupPatterns } = fc.letrec<{ sequence: string; group: string }>((tie) => ({
  sequence: fc
    .array(fc.oneof({ maxDepth: 2 }, fc.constantFrom(...atoms, "*"), tie("group")), { maxLength: 3 })
    .map((parts) => parts.join("")),
  group: fc
    .tuple(fc.constantFrom(..."?*+@!"), fc.array(tie("sequence"), { minLength: 1, maxLength: 2 }))
    .map(([operator, choices]) => `${operator}(${choices.join("|")})`),
}));

/** bash mishandles a group that directly follows a star. */
const isStarThenGroup = (source: string) => /\*\?*[?*+@!]\(/.test(source);

const OPERATORS = '[[ $s == $p ]]; echo -n "$?|${s#$p}|${s##$p}|${s%$p}|${s%%$p}|${s/$p/X}"';

function applyOperators(pattern: Pattern, subject: string): string {
  const withoutPrefix = (longest: boolean) => subject.slice(Math.max(0, pattern.prefixEnd(subject, longest)));
  const withoutSuffix = (longest: boolean) => {
    const start = pattern.suffixStart(subject, longest);
    return start < 0 ? subject : subject.slice(0, start);
  };
  const span = pattern.find(subject, 0);
  return [
    pattern.matches(subject) ? 0 : 1,
    ...[false, true].map(withoutPrefix),
    ...[false, true].map(withoutSuffix),
    span ? `${subject.slice(0, span.start)}X${subject.slice(span.end)}` : subject,
  ].join("|");
}

function expectSameMatches(pairs: [string, string][], flags: number): void {
  expectSameAsBash(
    pairs,
    ([source, subject]) => `p=${literal(source)} s=${literal(subject)}; [[ $s == $p ]]; echo -n $?`,
    ([source, subject]) => (compilePattern(source, flags | EXTGLOB).matches(subject) ? "0" : "1"),
    { utf8: (flags & UTF8) !== 0, setup: flags & NOCASE ? "shopt -s nocasematch" : "" },
  );
}

describe.each([UTF8, 0])("agrees with bash (flags: %i)", (flags) => {
  test.each([
    ["wildcards", plainPatterns, 0],
    ["groups", groupPatterns.filter((source) => source !== "" && !isStarThenGroup(source)), EXTGLOB],
  ])("on %s", (_, patterns, extglob) => {
    expectSameAsBash(
      // bash's replacement misreads a pattern that starts with a star and ends in an escaped one.
      samples(fc.tuple(patterns, subjects), 2000).filter(([source]) => !/^\*.*\\\*$/.test(source)),
      ([source, subject]) => `p=${literal(source)} s=${literal(subject)}; ${OPERATORS}`,
      ([source, subject]) => applyOperators(compilePattern(source, flags | extglob), subject),
      { utf8: flags === UTF8, setup: extglob ? "shopt -s extglob" : "" },
    );
  });

  test("when case is ignored", () => {
    expectSameMatches(
      samples(fc.tuple(joined([...atoms, "*"], 3), joined([..."aAbB", CAPITAL_E], 2)), 2000),
      flags | NOCASE,
    );
  });

  test("on odd brackets", () => {
    const members = [..."az-]![^", "\\]", "\\-", "[:alpha:]", "[:nope:]", "[.a.]", "[.hyphen.]", SMALL_E];
    const brackets = joined(members, 4).map((inside) => `[${inside}]`);
    expectSameMatches(samples(fc.tuple(brackets, joined([..."abz-]![^\\", SMALL_E], 2, 1)), 4000), flags);
  });

  test("on character classes", () => {
    const names = "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit".split(" ");
    const chars = [..."aFZ5_ \t\n\r\x01\x7f~/`éÉßªǅ日٣€«\u0085\u00a0\u2003\u2028\u3000\u200b\u0378😀"].map(fromText);
    const pairs = names.flatMap((name) => chars.map((char): [string, string] => [`[[:${name}:]]`, char]));
    expectSameMatches(pairs, flags);
  });

  test("on unfinished syntax", () => {
    const sources = ["[", "[a", "a\\", "@(a", "@(a*", "a)", "@(a|(b))", "@([|]|b)", "[[=a=]]", "[]", "[!]", "@(\\))"];
    const texts = [...sources, "a", "b", "|", "(b)", ")", "@(ab"];
    expectSameMatches(
      sources.flatMap((source) => texts.map((text): [string, string] => [source, text])),
      flags,
    );
  });
});

const noise = joined([..."ab*?[]!^-:.=()|@+\\\xc3\xa9\xff"], 12);

test("escaped text is literal wherever it lands", () => {
  fc.assert(
    fc.property(noise, (text) => {
      const escaped = escapePattern(text);
      expect(unescapePattern(escaped)).toBe(text);
      expect(hasGlob(escaped)).toBe(false);
      expect(compilePattern(`@(${escaped})`, EXTGLOB | UTF8).matches(text)).toBe(true);
      expect(compilePattern(`*([x${escaped}])`, EXTGLOB).matches(text)).toBe(true);
    }),
    runs(500),
  );
});

test("every search agrees with trying each substring, whatever the pattern", () => {
  const longSubjects = joined(["a", "b", "ab".repeat(20), "[", "."], 5);
  fc.assert(
    fc.property(
      fc.oneof(
        noise.filter((source) => !/\[[!^]\]/.test(source)),
        groupPatterns,
      ),
      longSubjects,
      fc.nat(3),
      (source, subject, from) => {
        const pattern = compilePattern(source, EXTGLOB);
        const cuts = Array.from({ length: subject.length + 1 }, (_, index) => index);
        const starts = cuts.filter((cut) => pattern.matches(subject.slice(cut)));
        expect(pattern.suffixStart(subject, true)).toBe(starts[0] ?? -1);
        expect(pattern.suffixStart(subject, false)).toBe(starts.at(-1) ?? -1);
        const lengthAt = (cut: number) => pattern.prefixEnd(subject.slice(cut), true);
        const start = cuts.slice(from, source[0] === "*" ? undefined : -1).find((cut) => lengthAt(cut) >= 0);
        expect(pattern.find(subject, from)).toEqual(
          start === undefined ? start : { start, end: start + lengthAt(start) },
        );
      },
    ),
    runs(1000),
  );
});

test("a pattern answers the same when new as after heavy use", () => {
  fc.assert(
    fc.property(plainPatterns, subjects, (source, subject) => {
      const pattern = compilePattern(source, UTF8);
      const whenNew = applyOperators(pattern, subject);
      for (let turn = 0; turn < 3000; turn++) pattern.matches("");
      expect(applyOperators(pattern, subject)).toBe(whenNew);
    }),
    runs(1000),
  );
});

test("hasGlob", () => {
  expect(["*", "a?", "[a]", "@(a)", "\\\\!(a)"].filter((word) => !hasGlob(word))).toEqual([]);
  expect(["[", "]", "][", "[a/b]", "\\*", "\\@(a)", "@\\(a)"].filter((word) => hasGlob(word))).toEqual([]);
});

test("a stray byte is one character, and never part of another", () => {
  expect(compilePattern("??", UTF8).matches(`\xff${SMALL_E}`)).toBe(true);
  expect(compilePattern("*\xa9", UTF8).matches(SMALL_E)).toBe(false);
});

test.each(["*a*a*a*a*a*?b", "*(*(*(a)))b", "+(a|aa)+(a|aa)b", "!(!(*a)a)*(!(b)a)b", "a*([ac])b"])(
  "%s finishes on a megabyte",
  (source) => {
    const pattern = compilePattern(source, EXTGLOB | UTF8);
    const subject = "a".repeat(1 << 20);
    expect([pattern.matches(subject), pattern.find(subject, 0)]).toEqual([false, undefined]);
  },
);

test("finding every match in a megabyte finishes", () => {
  const pattern = compilePattern("+([0-9])", EXTGLOB);
  const subject = "ab 12 ".repeat(200_000);
  let count = 0;
  for (let span = pattern.find(subject, 0); span; span = pattern.find(subject, span.end)) count++;
  expect(count).toBe(200_000);
});

test("a pattern with more states than are kept still matches", () => {
  const pattern = compilePattern(`*a${"?".repeat(20)}`, 0);
  const subject = Array.from({ length: 2000 }, (_, index) => (index * 7919).toString(2)).join("");
  const letters = subject.replaceAll("1", "a");
  expect(pattern.prefixEnd(letters, true)).toBe(letters.lastIndexOf("a", letters.length - 21) + 21);
});

test("huge patterns work or fail cleanly", () => {
  expect(compilePattern("?".repeat(50_000), 0).matches("a".repeat(50_000))).toBe(true);
  expect(() => compilePattern("@(".repeat(5000) + ")".repeat(5000), EXTGLOB)).toThrow(ShellError);
});
