/** Nonsense must get a result or a plain error from each small parser: no crash, and no hang. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ToolError } from "../../src/route/failure.ts";
import * as Values from "../../src/route/values.ts";
import { run } from "../support/run.ts";
import { askBash, joined, literal, runs, samples } from "../unit/bash-oracle.ts";

const pieces = (text: string): string[] => [...text.split(" "), " ", " "];

const ARITHMETIC = pieces(
  "0 1 7 08 0x 0xf 2# 64#@_ 65#1 9223372036854775807 99999999999999999999 x y a a[ a[1] ] ( ) + - ++ -- * ** / % << >> < <= == = += <<= ! ~ & && | || ^ ? : , $ $x # . ' \" \\ \n \xff",
);
const WORDS = pieces(
  "a x a[ a[@] a[-9] t[ ] $ ${ ${x ${a[@] ${# ${! } $( $(( ) )) $[ ` ' \" $' $\" \\ : :- := :? :+ # ## % / // ^ , @ @Q @P @A @K * ? [ [! [[:alpha:]] @( !( | { {1..3} .. ~ = += - 1 -1 99999999999999999999 \\u \\x \\c \xc3\xa9 \xff \n",
);
const FORMATS = pieces("% %% - + # 0 * . 1 99 ' l d u x f g a s c b q Q n ( ) T \\ \\x \\u \\U \\0 \\c $ \xff");
const GRAMMAR = pieces(
  "if then elif else fi for in do done case esac ;; ;& ; \n { } ( ) (( )) [[ ]] =~ ! && || function f() x= a=( <<E <<< E >&2 2>&- {v}<&0 true \\ # ' \" $( `",
).map((piece) => `${piece} `);
const BUILTINS = pieces(
  "read mapfile declare local export readonly unset set shopt getopts printf test [ let shift umask type command hash alias dirs pushd popd compgen caller jobs disown wait trap",
).filter((name) => name !== " ");
const ARGUMENTS = [
  "",
  ...pieces(
    "- -- -a -A -d -f -i -l -n -N -o -O -p -r -s -t -u -v -W +n +x x a t a[ a[-9] a[1e9] x=1 a=(1) x=( = 0 1 -1 +9 0.01 1e9 4294967296 99999999999999999999 % %9 ( ) ! ] \xff constructor __proto__",
  ),
];

/** Each sample runs in a subshell, so that one which ends it does not end the others. */
async function expectPlainErrors(commands: readonly string[]): Promise<void> {
  const script = commands.map((command, index) => `(${command}) >/dev/null; echo "<${index}>" >&2\n`).join("");
  const { status, stderr } = await run("fdsh", `shopt -s extglob; x=5 y=x+ a=(1 2); declare -A t\n${script}`);
  const reports = stderr.split(/<\d+>\n/);
  const crashed = commands.flatMap((command, index) =>
    /internal error|nesting depth|\n {4}at /.test(reports[index]) ? [`${command}: ${reports[index]}`] : [],
  );
  expect(crashed.slice(0, 10)).toEqual([]);
  expect(status, `stopped at ${commands[reports.length - 1]}`).toBe(0);
  expect(reports).toHaveLength(commands.length + 1);
}

describe.concurrent("in a running shell", () => {
  const texts = (parts: readonly string[], count: number): string[] => samples(joined(parts, 9, 1), count).map(literal);

  test("arithmetic", () => expectPlainErrors(texts(ARITHMETIC, 2000).map((text) => `e=${text}; echo $((e)) $(($e))`)));

  test("words and patterns", () =>
    expectPlainErrors(
      texts(WORDS, 2000).map((text) => `w=${text}; [[ $x == $w || $x =~ $w ]]; PATH=/none eval ": $w"`),
    ));

  test("printf formats", () =>
    expectPlainErrors(texts(FORMATS, 2000).map((text) => `printf -- ${text} 1 -2.5 x 1e99 '' "'a"`)));

  test("commands", () => expectPlainErrors(texts(GRAMMAR, 2000).map((text) => `PATH=/none eval ${text}`)));

  test("the options of builtins", () => {
    const call = fc.tuple(fc.constantFrom(...BUILTINS), fc.array(fc.constantFrom(...ARGUMENTS), { maxLength: 4 }));
    return expectPlainErrors(
      samples(call, 3000).map(([name, args]) => `f() { ${name} ${args.map(literal).join(" ")}; }; PATH=/none f`),
    );
  });
});

test("arithmetic gives bash's value, or fails where bash does", async () => {
  const tidy = ARITHMETIC.filter((piece) => !/[$'"\\\xff[\]]/.test(piece));
  const commands = samples(joined(tidy, 6, 1), 2000).map(
    (text) => `(x=5 y=x+1 a=2 e=${literal(text)}; echo $((e)) $x) 2>/dev/null || echo failed`,
  );
  const expected = askBash(commands);
  const answers = (await run("fdsh", commands.join("\n"))).stdout.split(/(?<=\n)/);
  expect(commands.filter((_, index) => answers[index] !== expected[index]).slice(0, 10)).toEqual([]);
});

test("an option's value is read, or refused with what was expected", () => {
  const { readDuration, readSize, readCount, readName, readPath, readOneLine, readSyslogTag, readPattern } = Values;
  const parts = pieces(
    "0 1 9999999999999999999999 . - e ms s m h d K M iB B x ( ) (?i) [ ] [: :] [:digit:] ^ \\ \\< \\p{ } * + ? \n \0 \xff",
  );
  fc.assert(
    fc.property(joined(parts, 8), (text) => {
      for (const read of [
        readDuration,
        readSize,
        readCount,
        readName,
        readPath,
        readOneLine,
        readSyslogTag,
        readPattern,
      ]) {
        let value: unknown;
        try {
          value = read(text);
        } catch (error) {
          expect(error).toBeInstanceOf(ToolError);
        }
        if (typeof value === "number") expect(value >= 0 && Number.isFinite(value)).toBe(true);
      }
    }),
    runs(3000),
  );
});
