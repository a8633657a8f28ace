import { textOf } from "../base/decimal.ts";

/** Some words, counted and roughly measured before any of them is made. */
export type Words = { count: number; bytes: number; make(): string[] };

const NUMBERS = /^([+-]?\d+)\.\.([+-]?\d+)(?:\.\.([+-]?\d+))?$/;
const LETTERS = /^([A-Za-z])\.\.([A-Za-z])(?:\.\.([+-]?\d+))?$/;
const ZERO_PADDED = /^-?0\d/;

const fits64Bits = (value: bigint): boolean => BigInt.asIntN(64, value) === value;
const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

function progression(
  first: bigint,
  last: bigint,
  stepText: string | undefined,
  show: (value: number | bigint) => string,
): Words | undefined {
  const stride = magnitude(BigInt(stepText ?? 1)) || 1n;
  const distance = magnitude(last - first);
  if (![first, last, stride, distance].every(fits64Bits)) return undefined;
  const step = last < first ? -stride : stride;
  const count = Number(distance / stride) + 1;
  const make = () => {
    const words: string[] = [];
    if ([first, last, distance].every((value) => Number.isSafeInteger(Number(value)))) {
      const [start, increment] = [Number(first), Number(step)];
      for (let index = 0; index < count; index++) words.push(show(start + index * increment));
    } else {
      for (let value = first; words.length < count; value += step) words.push(show(value));
    }
    return words;
  };
  return { count, bytes: count * Math.max(show(first).length, show(last).length), make };
}

function showPadded(value: number | bigint, width: number): string {
  // bash passes a padded number through a 32-bit integer.
  const narrow = typeof value === "number" ? value | 0 : Number(BigInt.asIntN(32, value));
  return narrow < 0 ? `-${String(-narrow).padStart(width - 1, "0")}` : String(narrow).padStart(width, "0");
}

/** Between Z and a lie two characters that mean something in source. In bash the backslash vanishes. */
function showLetter(code: number | bigint): string {
  const char = String.fromCharCode(Number(code));
  return char === "\\" ? "''" : char === "`" ? "\\`" : char;
}

/** The ends of a word such as `{1..1000}`, whose words are the numbers from one to the other as they are usually written. */
export function plainRange(word: string): { first: number; last: number } | undefined {
  const ends = /^\{(0|[1-9]\d{0,14})\.\.(0|[1-9]\d{0,14})\}$/.exec(word);
  return ends ? { first: Number(ends[1]), last: Number(ends[2]) } : undefined;
}

/** The words of `{1..9..2}` or `{a..z}`, given what is between the braces. */
export function readSequence(body: string): Words | undefined {
  const letters = LETTERS.exec(body);
  if (letters) {
    return progression(BigInt(letters[1].charCodeAt(0)), BigInt(letters[2].charCodeAt(0)), letters[3], showLetter);
  }
  const numbers = NUMBERS.exec(body);
  if (!numbers) return undefined;
  const [, first, last, step] = numbers;
  const padded = ZERO_PADDED.test(first) || ZERO_PADDED.test(last);
  const width = Math.max(first.length, last.length);
  return progression(BigInt(first), BigInt(last), step, padded ? (value) => showPadded(value, width) : textOf);
}
