import fc from "fast-check";
import { expect, test } from "vitest";
import { ShellError } from "../../src/base/errors.ts";
import { type FormatContext, formatAll } from "../../src/builtins/printf/format.ts";
import { expectSameAsBash, joined, literal, runs, samples } from "./bash-oracle.ts";

const quiet: FormatContext = { utf8: true, timeZone: () => "UTC", startSeconds: 86400, complain() {}, assign() {} };

function expectSameOutput(calls: string[][], utf8 = true): void {
  expectSameAsBash(
    calls,
    // Twice, once for each stream, since bash's buffering decides how the two interleave.
    (words) =>
      `set -- ${words.map(literal).join(" ")}; printf -- "$@" >/dev/null; printf -- "$@" 2>/dev/null; echo -n "[$?]"`,
    ([format, ...args]) => {
      let complaints = "";
      const complain = (message: string) => {
        complaints += `printf: ${message}\n`;
      };
      const { text, status } = formatAll(format, args, { ...quiet, utf8, complain });
      return `${complaints}${text}[${status}]`;
    },
    { utf8, setup: "export TZ=UTC" },
  );
}

const conversion = (letters: Iterable<string>) =>
  fc
    .tuple(
      joined([..."-+ #0'"], 3),
      fc.constantFrom("", "", "1", "7", "24"),
      fc.constantFrom("", "", ".", ".0", ".1", ".3", ".17", ".30"),
      fc.constantFrom("", "", "", "l", "hh", "L"),
      fc.constantFrom(...letters),
    )
    .map((parts) => `%${parts.join("")}|`);

const oddNumbers = joined([..."0019-+ .xXeEpaf'", "0x", "inf", "nan", "\xc3\xa9", "99999999999"], 4);

test("integers agree with bash", () => {
  const edges = [2n ** 63n, 2n ** 64n].flatMap((edge) => [edge - 1n, edge, edge + 1n, -edge, -edge - 1n, 1n - edge]);
  const values = fc.oneof(fc.integer(), fc.bigInt(-(2n ** 65n), 2n ** 65n), fc.constantFrom(0n, ...edges)).map(String);
  expectSameOutput(samples(fc.tuple(conversion("diouxX"), values, oddNumbers), 2000));
});

test("floats agree with bash", () => {
  const edges =
    "0 -0 0.5 1.5 2.5 2.675 0.125 9.9999995 999999.5 0.0001 0.00001 1e22 15.99 0x1.8p3 -inf NaN(a) infinity";
  const extremes =
    "1.18973149535723176502e4932 1.19e4932 3.36e-4932 3.6e-4951 1e-4951 0x1p-16445 1e99999999999999999999";
  const decimal = fc
    .tuple(fc.integer(), fc.nat(999), fc.integer({ min: -25, max: 25 }))
    .map(([a, b, c]) => `${a}.${b}e${c}`);
  const values = fc.oneof(fc.double().map(String), decimal, fc.constantFrom(...edges.split(" ")), oddNumbers);
  expectSameOutput([
    ...samples(fc.tuple(conversion("aAeEfFgG"), values), 3000),
    ...extremes.split(" ").map((value) => ["%a %.25e %g", value, value, value]),
    ["%.17000f %.17000e", "1e-4000", "0.1"],
  ]);
});

test.each([true, false])("strings agree with bash (UTF-8: %s)", (utf8) => {
  const values = joined([..."ab '~\n\xff\\\\\\cnx01u", "\xc3\xa9"], 5);
  expectSameOutput(samples(fc.tuple(conversion("sbqQc"), values, values), 2000), utf8);
});

test.each([true, false])("whole formats agree with bash (UTF-8: %s)", (utf8) => {
  const pieces =
    "% %% %s %d %b %c %n %*s %.*s %*.*d %0*x %.*f %.*Q %5 %k a \\ \\n \\0 \\101 \\x \\u \\ue9 \\c \\? %(%y)x".split(
      " ",
    );
  const args = fc.array(fc.constantFrom("", "3", "-4", "0", "v", "1x", "a\\cb", "'"), { maxLength: 5 });
  expectSameOutput(
    samples(fc.tuple(joined(pieces, 4), args), 3000).map(([format, values]) => [format, ...values]),
    utf8,
  );
});

test("times agree with bash", () => {
  const values = fc.constantFrom("0", "", "1720000000", "-5", "x", "99999999999999999", "9223372036854775807");
  expectSameOutput(samples(fc.tuple(conversion(["(%F %T)T", "()T", "((%y))T"]), values), 200));
});

test("-1 or no argument is now, and -2 is the shell's start", () => {
  const before = Math.floor(Date.now() / 1000);
  const [start, ...times] = formatAll("%(%s)T %(%s)T %(%s)T", ["-2", "-1"], quiet).text.split(" ").map(Number);
  expect(start).toBe(86400);
  expect(Math.min(...times)).toBeGreaterThanOrEqual(before);
});

test("%n counts from the start of each use of the format", () => {
  const stored: string[] = [];
  formatAll("%s-%n", ["ab", "x", "c", "y"], { ...quiet, assign: (name, value) => stored.push(`${name}=${value}`) });
  expect(stored).toEqual(["x=3", "y=2"]);
});

test.each(["%999999999999s", "%.999999999999d", "%.999999999999f", "%*s"])("%s is refused", (format) => {
  expect(() => formatAll(format, ["99999999999"], quiet)).toThrow(ShellError);
});

test("any format neither crashes nor hangs", () => {
  fc.assert(
    fc.property(joined([..."%%%\\.-#1()Tsdfgabnlxu"], 8), fc.array(oddNumbers, { maxLength: 3 }), (format, args) => {
      expect([0, 1]).toContain(formatAll(format, args, quiet).status);
    }),
    runs(2000),
  );
});
