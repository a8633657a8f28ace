/** Wherever the reads happen to cut the output, the result must be the same. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { Chunk, type Sink, type Stage, through } from "../../src/route/sink.ts";
import { colour } from "../../src/route/stages/colour.ts";
import { stripEscapes, withoutEscapes } from "../../src/route/stages/escapes.ts";
import { prefixed } from "../../src/route/stages/prefix.ts";
import { redact } from "../../src/route/stages/redact.ts";

const SETTINGS = { seed: 3, numRuns: 1500 };
const bytes = (text: string): string => Buffer.from(text).toString("latin1");
const ESCAPES = ["\x1b[1;31m", "\x1b[0m", "\x1b[2K", "\x1b]0;title\x07"];
const PLAIN = ["\n", "\r", "\r\n", " ", "a", bytes("é"), bytes("😀")];

/** Text made of the pieces, cut at random into writes. */
function writesOf(pieces: readonly string[]): fc.Arbitrary<string[]> {
  const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { maxLength: 40, size: "max" });
  return fc.tuple(fc.array(fc.constantFrom(...pieces), { maxLength: 25, size: "max" }), sizes).map(([parts, cuts]) => {
    let rest = parts.join("");
    const writes = cuts.map((size) => {
      const write = rest.slice(0, size);
      rest = rest.slice(size);
      return write;
    });
    return [...writes, rest].filter(Boolean);
  });
}

function outputOf(makeSink: (next: Sink) => Sink, writes: readonly string[]): string {
  let output = "";
  const sink = makeSink({
    write({ text }) {
      output += text;
    },
    flush() {},
  });
  for (const write of writes) if (write !== "") sink.write(new Chunk("stdout", Buffer.from(write, "latin1"), 0));
  sink.flush();
  return output;
}

const staged = (makeStage: () => Stage, writes: readonly string[]) =>
  outputOf((next) => through(makeStage, next), writes);
const labelled = (label: string, isDisplay: boolean, writes: readonly string[]) =>
  outputOf((next) => prefixed({ label }, { start: 0, zone: undefined }, next, isDisplay), writes);

test.each([
  ["known values", ["s3cr3t", "two\nlines"], []],
  ["patterns", [], [/s3c\w+/]],
  ["both", ["s3cr3t", "two\nlines"], [/3t a+/]],
])("redaction of %s", (_, secrets, patterns) => {
  const pieces = [...PLAIN, ...ESCAPES, "s3cr3t", "s3c", "r3t", "s3c\x1b[1mr3t", "two\n", "lines", "\xff"];
  fc.assert(
    fc.property(writesOf(pieces), (writes) => {
      const output = staged(() => redact(secrets, patterns), writes);
      expect(output).toBe(staged(() => redact(secrets, patterns), [writes.join("")]));
      for (const secret of ["s3cr3t", ...secrets]) expect(withoutEscapes(output)).not.toContain(secret);
    }),
    SETTINGS,
  );
});

test("a match takes whole characters, and leaves escapes intact", () => {
  const redacted = (pattern: RegExp, text: string) => staged(() => redact([], [pattern]), [bytes(text)]);
  expect(redacted(/k=./, "k=😀 k=x é")).toBe(bytes("*** *** é"));
  expect(redacted(/\d+/, "\x1b[31m42\x1b[0m")).toBe("\x1b[31m***\x1b[0m");
  expect(redacted(/t=\w+/, "\x1b]8;;http://h/?t=abc\x07link")).toBe("\x1b]8;;http://h/?***\x07link");
});

test("labels", () => {
  fc.assert(
    fc.property(writesOf([...PLAIN, ...ESCAPES]), (writes) => {
      const text = writes.join("");
      expect(labelled("x", false, writes)).toBe(text.replace(/(?<=^|\n)(?=.)|(?<=\r)(?=[^\r\n])/gs, "x: "));
      expect(labelled("x", true, writes)).toBe(labelled("x", true, [text]));
      expect(labelled("x", true, writes).replaceAll("x: ", "")).toBe(text);
    }),
    SETTINGS,
  );
});

test.each([1, 300, 70_000])("a label of %i bytes across many batches", (length) => {
  const [label, lines] = ["x".repeat(length), Math.ceil(300_000 / length)];
  expect(labelled(label, true, ["ab\n".repeat(lines)]) === `${label}: ab\n`.repeat(lines)).toBe(true);
});

test("escapes and characters stay whole", () => {
  fc.assert(
    fc.property(writesOf([...PLAIN, ...ESCAPES]), (writes) => {
      const plain = ESCAPES.reduce((text, sequence) => text.replaceAll(sequence, ""), writes.join(""));
      const coloured = staged(() => colour("stdout"), writes);
      expect(staged(stripEscapes, writes)).toBe(plain);
      expect(withoutEscapes(coloured)).toBe(plain);
      expect(Buffer.from(coloured, "latin1").toString()).not.toContain("\ufffd");
    }),
    SETTINGS,
  );
});
