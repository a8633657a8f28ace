import { isUtf8 } from "node:buffer";
import fc from "fast-check";
import { expect, test } from "vitest";
import * as bytes from "../../src/base/bytes.ts";
import { expectSameAsBash, joined, literal, runs, samples } from "./bash-oracle.ts";

const text = joined([..."aZ1 éÉßİıǅΣςᾳᾀЖ日😀ÿµ"].map(bytes.fromText), 8);
const anyBytes = joined([..."a\x80\x8f\x90\x9f\xa0\xbf\xc0\xc2\xe0\xe1\xed\xf0\xf4\xf5\xff"], 8);

test.each([true, false])("lengths, slices and case agree with bash (UTF-8: %s)", (utf8) => {
  expectSameAsBash(
    samples(fc.tuple(text, fc.nat(5), fc.nat(5)), 400),
    ([value, start, count]) => `v=${literal(value)}; echo -n "\${#v}|\${v:${start}:${count}}|\${v^^}|\${v,,}"`,
    ([value, start, count]) =>
      [
        bytes.countChars(value, utf8),
        bytes.sliceChars(value, start, start + count, utf8),
        bytes.toUpper(value, utf8),
        bytes.toLower(value, utf8),
      ].join("|"),
    { utf8 },
  );
});

test("any bytes split into valid characters and stray bytes, alike from either end", () => {
  fc.assert(
    fc.property(anyBytes, (value) => {
      const chars = bytes.splitChars(value, true);
      const isValid = (part: string) => isUtf8(Buffer.from(part, "latin1"));
      expect(chars.join("")).toBe(value);
      expect(chars.every((char) => char.length === 1 || isValid(char))).toBe(true);
      expect(chars.every(isValid)).toBe(isValid(value));
      let end = value.length;
      for (const [index, char] of [...chars.entries()].reverse()) {
        expect(bytes.charWidthBefore(value, end)).toBe(char.length);
        expect(bytes.sliceChars(value, index, Infinity, true)).toBe(chars.slice(index).join(""));
        end -= char.length;
      }
      for (const [index, char] of chars.entries()) expect(bytes.sliceChars(value, index, index + 1, true)).toBe(char);
    }),
    runs(1000),
  );
});

test("text survives a round trip", () => {
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), (value) => bytes.toText(bytes.fromText(value)) === value),
    runs(200),
  );
});

test("stray bytes survive a change of case", () => {
  expect(bytes.toUpper("a\xff\xc3\xa9\xc3", true)).toBe("A\xff\xc3\x89\xc3");
});
