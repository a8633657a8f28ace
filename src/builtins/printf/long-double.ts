/**
 * bash's printf computes in C's `long double`, which neither JavaScript nor koffi has. This is the
 * x86 type, with its 64-bit significand, in exact integer arithmetic.
 */

/** A finite value is `significand × 2^exponent`. The significand's top bit is set unless it is subnormal. */
export type LongDouble = { negative: boolean; special?: "inf" | "nan"; significand: bigint; exponent: number };

const SIGNIFICAND_BITS = 64;
const [LEAST_EXPONENT, GREATEST_EXPONENT] = [-16445, 16320];

const NUMBER =
  /^[ \t-\r]*([+-]?)(?:(inf(?:inity)?)|(nan(?:\(\w*\))?)|0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)(?:p([+-]?\d+))?|(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d+))?)/i;

const smallPowersOfTen: bigint[] = [];

export function powerOfTen(exponent: number): bigint {
  if (exponent > 64) return 10n ** BigInt(exponent);
  smallPowersOfTen[exponent] ??= 10n ** BigInt(exponent);
  return smallPowersOfTen[exponent];
}

export function bitLength(value: bigint): number {
  if (value <= 0xffffffffn) return 32 - Math.clz32(Number(value));
  const hex = value.toString(16);
  return 4 * hex.length + 28 - Math.clz32(Number.parseInt(hex[0], 16));
}

/** `value × 2^twos × 10^tens` as a numerator and a denominator. */
export function scale(value: bigint, twos: number, tens: number): [bigint, bigint] {
  const numerator = tens > 0 ? value * powerOfTen(tens) : value;
  const denominator = tens < 0 ? powerOfTen(-tens) : 1n;
  return twos >= 0 ? [numerator << BigInt(twos), denominator] : [numerator, denominator << BigInt(-twos)];
}

/** Divides to the nearest integer, and a tie to the even one. */
export function roundedQuotient([numerator, denominator]: [bigint, bigint]): bigint {
  const quotient = numerator / denominator;
  const twiceRest = (numerator - quotient * denominator) * 2n;
  return twiceRest > denominator || (twiceRest === denominator && quotient & 1n) ? quotient + 1n : quotient;
}

type Rounded = { value: LongDouble; outOfRange: boolean };

function nearest(negative: boolean, digits: bigint, twos: number, tens: number): Rounded {
  const zero: LongDouble = { negative, significand: 0n, exponent: 0 };
  if (digits === 0n) return { value: zero, outOfRange: false };
  // The estimate keeps an exponent such as 1e999999999 from ever being worked out.
  const estimate = Math.floor(bitLength(digits) + twos + tens * Math.log2(10)) - SIGNIFICAND_BITS;
  if (estimate < LEAST_EXPONENT - 2 * SIGNIFICAND_BITS) return { value: zero, outOfRange: true };
  for (let exponent = Math.max(estimate - 1, LEAST_EXPONENT); exponent <= GREATEST_EXPONENT; exponent++) {
    const exact = scale(digits, twos - exponent, tens);
    const significand = roundedQuotient(exact);
    if (significand >= 0x10000000000000000n) continue;
    const underflows = significand < 0x8000000000000000n && exact[0] % exact[1] !== 0n;
    return { value: { negative, significand, exponent }, outOfRange: underflows };
  }
  return { value: { ...zero, special: "inf" }, outOfRange: true };
}

/** `strtold`: the number that starts a text, and how much of the text it took. */
export function parseLongDouble(text: string): Rounded & { length: number } {
  const match = NUMBER.exec(text);
  if (!match) return { value: { negative: false, significand: 0n, exponent: 0 }, outOfRange: false, length: 0 };
  const [{ length }, sign, infinity, nan, hexWhole, hexFraction, twos, whole, fraction, tens] = match;
  const negative = sign === "-";
  if (infinity || nan) {
    return {
      value: { negative, special: nan ? "nan" : "inf", significand: 0n, exponent: 0 },
      outOfRange: false,
      length,
    };
  }
  const { value, outOfRange } =
    hexWhole === undefined
      ? nearest(negative, BigInt(whole + fraction), 0, Number(tens ?? 0) - fraction.length)
      : nearest(negative, BigInt(`0x${hexWhole}${hexFraction}`), Number(twos ?? 0) - 4 * hexFraction.length, 0);
  return { value, outOfRange, length };
}
